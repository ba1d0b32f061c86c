// The `swivel run` command.
#pragma once

#include "tools/sweep/recording.hpp"

namespace swivel::sweep {

// Returns the application's exit status.
int run(const Launch& launch);

}  // namespace swivel::sweep
