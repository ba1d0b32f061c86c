#pragma once

#include "jit/llvm/writer.hpp"

namespace swivel::jit::optimizer {

// Writes a lanewise or cross-lane operation, or else its expansion. Gives null if the target has code for neither.
Value writeArithmetic(Writer& out, const ir::Instruction& instruction, const ir::OperandTypes& types, Values operands);

}  // namespace swivel::jit::optimizer
