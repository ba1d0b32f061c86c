// These tests are about whole processes, so each runs in one of its own. The parent never opens a driver.
#pragma once

#include <cstdint>

#include "base/function_ref.hpp"

namespace swivel::test {

// For a child to set as SWIVEL_TIER.
inline constexpr const char* kTiers[] = {"interpret", "baseline", "compile", "auto"};

// Fails the running test if the child fails an assertion, throws, crashes, hangs, or displeases a sanitizer.
void inChild(FunctionRef<void()> body);
// The same, and gives what `body` gave.
uint64_t resultInChild(FunctionRef<uint64_t()> body);

// Of this process.
int threadCount();

// Whether SWIVEL_TEST_THOROUGH asks for the full counts, which take minutes.
bool isThorough();

}  // namespace swivel::test
