#include "jit/x86/expansion.hpp"

#include "ir/builder.hpp"

namespace swivel::jit::x86 {

Expansion planExpansion(const Plan& plan, ir::Id id) {
  ir::Builder builder;
  ir::Instruction instruction = plan.at(id);
  for (ir::Id& operand : ir::operandsOf(instruction)) {
    const ir::Instruction& source = plan.at(operand);
    const bool uniform = plan.uniformity.isUniform(operand);
    operand = source.op == ir::Op::Constant
                  ? builder.emit(source)
                  : builder.emit(ir::Op::Read, source.type, {}, builder.addVariable(source.type));
    if (!uniform) operand = builder.emit(ir::Op::Varying, source.type, {operand});
  }
  const ir::Id result = builder.emitExpansion(instruction);
  return {Plan(builder.finish()), instruction.operands, result};
}

}  // namespace swivel::jit::x86
