#pragma once

#include "tools/lib/reports/result.hpp"

namespace swivel::conform {

// To standard output: before and after the run.
void printFacts(const reports::Run& run);
void printSummary(const reports::Run& run);

}  // namespace swivel::conform
