#pragma once

#include "tools/cli/diff/findings.hpp"

namespace swivel::diff {

// Compares two dumps command by command, and then those of their further processes.
Findings compareDumps(const dump::Reader& a, const dump::Reader& b, const Options& options);

}  // namespace swivel::diff
