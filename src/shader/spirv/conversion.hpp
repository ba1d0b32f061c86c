#pragma once

#include "shader/spirv/scalar.hpp"

namespace swivel::shader::spirv {

class Operation;

// Splits or joins zero-extended integers into ones of another width, lowest bits first.
Scalars regroupBits(ScalarSpan pieces, uint32_t fromBits, uint32_t toBits);

// The first operand, with its components converted to the type of the result's.
Scalars convertComponents(const Operation& operation);

}  // namespace swivel::shader::spirv
