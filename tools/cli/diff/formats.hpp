// A comparison for programs to read. docs/diff.md gives the formats.
#pragma once

#include "tools/lib/reports/inspection.hpp"

namespace swivel::diff {

std::string jsonOf(const reports::Inspection& inspection);
// A test case for each command.
reports::Run runOf(const reports::Inspection& inspection);

}  // namespace swivel::diff
