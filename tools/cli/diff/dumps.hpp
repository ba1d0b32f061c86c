#pragma once

#include "dump/reader.hpp"
#include "tools/cli/diff/diff.hpp"

namespace swivel::diff {

// Compares two dumps command by command, and then those of their further processes. As run() does.
bool compareDumps(const dump::Reader& a, const dump::Reader& b, const Options& options);

}  // namespace swivel::diff
