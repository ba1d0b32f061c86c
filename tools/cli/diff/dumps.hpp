#pragma once

#include "dump/reader.hpp"
#include "tools/cli/diff/options.hpp"

namespace swivel::diff {

// Compares two dumps command by command, and then those of their further processes. Prints a report, and returns
// whether they are the same.
bool compareDumps(const dump::Reader& a, const dump::Reader& b, const Options& options);

}  // namespace swivel::diff
