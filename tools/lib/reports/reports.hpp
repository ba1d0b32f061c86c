// Reports as text. Names and messages come from the application or the driver under test, so none of them is trusted.
#pragma once

#include "tools/lib/reports/result.hpp"

namespace swivel::reports {

struct Inspection;

std::string junitReport(const Run& run);
std::string jsonReport(const Run& run);
// One file that needs no other.
std::string htmlReport(const Run& run);
std::string htmlReport(const Inspection& inspection);

// Throws std::runtime_error with the path and the reason.
void writeReport(const std::string& path, const std::string& text);

}  // namespace swivel::reports
