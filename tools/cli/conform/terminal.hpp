#pragma once

#include "tools/lib/reports/result.hpp"

namespace swivel::conform {

// To standard output: before, during and after the run. `earlier` counts the failures so far.
void printFacts(const reports::Run& run);
void printFailure(const reports::Entry& entry, size_t earlier);
void printSummary(const reports::Run& run);

}  // namespace swivel::conform
