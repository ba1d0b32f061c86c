// The GLSL.std.450 extended instructions.
#pragma once

#include <spirv/unified1/GLSL.std.450.h>

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

inline bool isInterpolation(uint32_t function) {
  return function >= GLSLstd450InterpolateAtCentroid && function <= GLSLstd450InterpolateAtOffset;
}

// The operands start with the function's first argument. Modf and Frexp store through their pointer where `mayStore`.
Scalars evaluateGlsl(GLSLstd450 function, const Operation& operation, ir::Bool mayStore);

}  // namespace swivel::shader::spirv
