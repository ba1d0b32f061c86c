// A run as text. Names and messages come from the driver under test, so none of them is trusted.
#pragma once

#include "tools/cli/conform/result.hpp"

namespace swivel::conform {

std::string junitReport(const Run& run);
// One file that needs no other.
std::string htmlReport(const Run& run);

// To standard output: before, during and after the run. `earlier` counts the failures so far.
void printFacts(const Run& run);
void printFailure(const Entry& entry, size_t earlier);
void printSummary(const Run& run);

}  // namespace swivel::conform
