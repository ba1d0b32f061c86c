// A shader is mostly long chains of dependent operations, and a CPU looks only about a hundred instructions ahead.
// Interleaving independent chains lets them overlap.
#pragma once

#include "base/cpu.hpp"
#include "jit/plan.hpp"

namespace swivel::jit {

// The order in which to write the instructions. For SSE2, which has no registers to spare, it is that of the plan.
std::vector<ir::Id> interleave(const Plan& plan, Isa level);

}  // namespace swivel::jit
