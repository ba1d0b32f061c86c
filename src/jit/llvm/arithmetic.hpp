#pragma once

#include "jit/llvm/writer.hpp"

namespace swivel::jit::optimizer {

// Writes a lanewise or cross-lane operation. Gives null if the CPU level has no short way to do it.
Value writeArithmetic(Writer& out, const ir::Instruction& instruction, Values operands);

}  // namespace swivel::jit::optimizer
