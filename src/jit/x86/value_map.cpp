#include "jit/x86/value_map.hpp"

namespace swivel::jit::x86 {

using ir::Id;
using ir::Op;
using ir::Type;

ValueMap::ValueMap(const Plan& plan, Listing& out) : plan_(plan), out_(out), forms_(plan.size()), uses_(plan.size()) {
  for (const ir::Instruction& instruction : plan.program.instructions)
    for (const Id operand : ir::operandsOf(instruction)) ++uses_[operand];
}

std::optional<uint64_t> ValueMap::constantBits(Id id) const {
  const ir::Instruction& instruction = plan_.at(id);
  if (instruction.op != Op::Constant) return {};
  return instruction.type == Type::Bool ? instruction.immediate * ir::kAllLanes : instruction.immediate;
}

bool ValueMap::isOnlyFor(Id id, Id user) const {
  if (uses_[id] != 1 || plan_.structure.regionOf(id) != plan_.structure.regionOf(user)) return false;
  return plan_.at(id).op != Op::Bitcast || isOnlyFor(plan_.at(id).operands[0], user);
}

Id ValueMap::uniformBitsOf(Id id) const {
  const ir::Instruction& made = plan_.at(id);
  return made.op == Op::LaneBit && isUniform(made.operands[0]) ? made.operands[0] : ir::kNoId;
}

Parts ValueMap::parts(Id id) {
  if (forms_[id].parts[0] != kNoReg) return forms_[id].parts;
  return forms_[id].parts = everyPart(lanesOfConstant(typeOf(id), constantBits(id).value()));
}

Reg ValueMap::scalar(Id id) {
  if (forms_[id].scalar != kNoReg) return forms_[id].scalar;
  if (const auto bits = constantBits(id)) return forms_[id].scalar = out_.constant(Bank::General, *bits);
  return firstLaneOf(id);
}

void ValueMap::defineLanes(Id id, Parts parts) {
  forms_[id].parts = parts;
  if (isUniform(id)) forms_[id].scalar = firstLaneOf(id);
}

void ValueMap::defineScalar(Id id, Reg scalar) { forms_[id] = {everyPart(lanesOfScalar(typeOf(id), scalar)), scalar}; }

}  // namespace swivel::jit::x86
