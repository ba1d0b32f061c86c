#pragma once

#include "jit/plan.hpp"
#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

// Chooses the instructions for a plan. The level is AVX2 or AVX-512.
Listing translate(const Plan& plan, Isa level);

}  // namespace swivel::jit::x86
