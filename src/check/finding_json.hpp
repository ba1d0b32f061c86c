// Findings as the status file and the JSON report hold them.
#pragma once

#include <string_view>

#include "check/finding.hpp"

namespace swivel::check {

// An object on one line. Invalid UTF-8 becomes U+FFFD.
std::string toJson(const Finding& finding);

// The findings in a status file's text, in its order. Damaged lines are left out.
std::vector<Finding> findingsInStatus(std::string_view status);

}  // namespace swivel::check
