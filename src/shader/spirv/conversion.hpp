#pragma once

#include "shader/spirv/scalar.hpp"

namespace swivel::shader::spirv {

// Splits or joins zero-extended integers into ones of another width, lowest bits first.
Scalars regroupBits(ScalarSpan pieces, uint32_t fromBits, uint32_t toBits);

}  // namespace swivel::shader::spirv
