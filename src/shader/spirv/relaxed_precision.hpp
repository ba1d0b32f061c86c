// RelaxedPrecision arithmetic in 16 bits, as a phone does it.
#pragma once

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

// Whether it is decorated RelaxedPrecision, and is one that phones narrow.
bool isRelaxed(const Module& module, const Instruction& instruction);

// The result of such an instruction in 16 bits, given that in 32. It keeps its type.
Scalars inSixteenBits(const Operation& operation, ScalarSpan result);

}  // namespace swivel::shader::spirv
