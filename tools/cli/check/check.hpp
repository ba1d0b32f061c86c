// The `swivel check` command.
#pragma once

#include "tools/cli/check/options.hpp"

namespace swivel::check {

// Prints and writes the reports. Gives 0 if the application is clean, 1 for findings, and 2 if it cannot be judged.
int checkApplication(const Options& options);

}  // namespace swivel::check
