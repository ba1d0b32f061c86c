#pragma once

#include <string>

#include "tools/cli/diff/comparison.hpp"

namespace swivel::diff {

// The classic faults that explain why two readable pictures differ, a line each. Empty if none does.
std::vector<std::string> diagnose(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);

// Only those that move or convert the whole picture, such as a shift.
std::vector<std::string> findFault(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);

// How far apart rounding alone may put them: two 8-bit steps or one step of the coarser format, and for
// depth two 16-bit steps.
double roundingOf(const dump::HostImage& a, const dump::HostImage& b);

}  // namespace swivel::diff
