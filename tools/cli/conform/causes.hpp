#pragma once

#include "tools/lib/reports/result.hpp"

namespace swivel::conform {

// Guesses from which cases fail, which pass, and what the failures look like. Each failure gets exactly one cause.
std::vector<reports::Cause> likelyCauses(const std::vector<reports::Entry>& entries);

}  // namespace swivel::conform
