// A shader is mostly long chains of dependent operations, and a CPU looks only about a hundred instructions ahead.
// Interleaving independent chains lets them overlap.
#pragma once

#include "shader/exec/plan.hpp"

namespace swivel::shader {

// How many varying values fit in the registers of AVX-512, with room left for constants. Lower levels have none to
// spare.
inline constexpr uint32_t kSpareRegisters = 24;

// The order in which to write the instructions, keeping about `registers` varying values alive at once at most.
// With 0, it is the order of the plan.
std::vector<ir::Id> interleave(const Plan& plan, uint32_t registers);

}  // namespace swivel::shader
