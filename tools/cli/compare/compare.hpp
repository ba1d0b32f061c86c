// The `swivel compare` command.
#pragma once

#include "tools/cli/compare/options.hpp"

namespace swivel::compare {

// Prints a report, and returns whether the driver did only what Vulkan allows. Throws if that cannot be told.
bool run(const Options& options);

}  // namespace swivel::compare
