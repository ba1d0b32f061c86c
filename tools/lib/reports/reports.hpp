// A run as text. Names and messages come from the driver under test, so none of them is trusted.
#pragma once

#include "tools/lib/reports/result.hpp"

namespace swivel::reports {

std::string junitReport(const Run& run);
// One file that needs no other.
std::string htmlReport(const Run& run);

}  // namespace swivel::reports
