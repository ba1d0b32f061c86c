#pragma once

#include "shader/exec/baseline/listing.hpp"
#include "shader/exec/plan.hpp"

namespace swivel::shader::baseline {

// Chooses the instructions for a plan.
Listing translate(const Plan& plan);

}  // namespace swivel::shader::baseline
