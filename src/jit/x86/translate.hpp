#pragma once

#include "jit/plan.hpp"
#include "jit/x86/listing.hpp"

namespace swivel::shader::baseline {

// Chooses the instructions for a plan. The level is AVX2 or AVX-512.
Listing translate(const Plan& plan, Isa level);

}  // namespace swivel::shader::baseline
