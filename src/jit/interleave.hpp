// A shader is mostly long chains of dependent operations, and a CPU looks only about a hundred instructions ahead.
// Interleaving independent chains lets them overlap.
#pragma once

#include "base/target.hpp"
#include "jit/plan.hpp"

namespace swivel::jit {

// An estimate, in cycles.
uint32_t latencyOf(const Plan& plan, ir::Id id);

std::vector<ir::Id> programOrder(const Plan& plan);
// The order in which to emit the instructions. It is the program's own if the target has no registers to spare.
std::vector<ir::Id> interleave(const Plan& plan, const Target& target);

}  // namespace swivel::jit
