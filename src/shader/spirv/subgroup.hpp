// Subgroup and quad operations.
#pragma once

#include "ir/values.hpp"

namespace swivel::shader::spirv {

ir::UInt firstActiveLane();

}  // namespace swivel::shader::spirv
