// The `swivel info` command.
#pragma once

namespace swivel::info {

// Describes Swivel as an application started here would find it. Returns whether the loader sees it.
bool run();

}  // namespace swivel::info
