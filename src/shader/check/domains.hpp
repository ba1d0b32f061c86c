// The instructions whose result is undefined for some arguments.
#pragma once

#include "shader/spirv/instruction.hpp"
#include "shader/spirv/scalar.hpp"

namespace swivel::shader::checking {

struct Domain {
  // Such as "sqrt() of a negative number".
  const char* violation;
  // For one component of the first two arguments. A function of one has it in both.
  ir::Bool (*isOutside)(spirv::Scalar x, spirv::Scalar y);
};

// Null for any other instruction.
const Domain* domainOf(const spirv::Instruction& instruction);

}  // namespace swivel::shader::checking
