// The faults of a tiler: tiles that were never stored, or that hold an earlier picture.
#pragma once

#include "tools/cli/diff/comparison.hpp"
#include "tools/cli/diff/subject.hpp"

namespace swivel::diff {

// A line, or none. `earlier` are readable pictures of B's format and size, the latest first. `origin` is where B starts
// in its image.
std::vector<std::string> diagnoseTiles(const dump::HostImage& b, const std::vector<reports::Mark>& marks,
                                       NativePoint origin, const std::vector<Subject>& earlier);

}  // namespace swivel::diff
