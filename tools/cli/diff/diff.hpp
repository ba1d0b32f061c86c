// The `swivel diff` command.
#pragma once

#include "tools/cli/diff/options.hpp"

namespace swivel::diff {

// Prints a report, and returns whether A and B are the same. Throws if that cannot be told.
bool run(const Options& options);

}  // namespace swivel::diff
