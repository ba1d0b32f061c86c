// The expansions of the operation table. A compiler uses one where it has no code of its own for an operation. The
// interpreter never does, so it can check them; an operation that it has no step for is expanded by the builder.
#pragma once

#include "ir/ops.hpp"

namespace swivel::ir {

// Straight-line code for a lanewise operation that has an expansion: a Read of variable i for each operand i, and then
// constants and lanewise instructions, the last of which gives the result.
std::vector<Instruction> expansionOf(Op op, const OperandTypes& operands);

// Gives the result of the expansion, in the caller's own kind of value. `emit` takes an instruction, the types of its
// operands, and the values so far, which its operands index.
template <typename Value, typename Emit>
Value expand(Op op, const OperandTypes& types, std::vector<Value> operands, Emit emit) {
  std::vector<Value> values = std::move(operands);
  const std::vector<Instruction> code = expansionOf(op, types);
  for (const Instruction& part : std::span(code).subspan(values.size()))
    values.push_back(emit(part, operandTypesOf(part, code), values));
  return values.back();
}

}  // namespace swivel::ir
