#include "shader/exec/baseline/values.hpp"

namespace swivel::shader::baseline {

using ir::Id;
using ir::kLanes;
using ir::Op;
using ir::Type;

Values::Values(const Plan& plan, Listing& out) : plan_(plan), out_(out), forms_(plan.size()), uses_(plan.size()) {
  for (const ir::Instruction& instruction : plan.program.instructions)
    for (const Id operand : ir::operandsOf(instruction)) ++uses_[operand];
}

std::optional<uint64_t> Values::constantBits(Id id) const {
  const ir::Instruction& instruction = plan_.at(id);
  if (instruction.op != Op::Constant) return {};
  return instruction.type == Type::Bool ? instruction.immediate * ir::kAllLanes : instruction.immediate;
}

bool Values::isOnlyFor(Id id, Id user) const {
  if (uses_[id] != 1 || plan_.structure.regionOf(id) != plan_.structure.regionOf(user)) return false;
  return plan_.at(id).op != Op::Bitcast || isOnlyFor(plan_.at(id).operands[0], user);
}

Halves Values::halves(Id id) {
  if (forms_[id].halves[0] != kNoReg) return forms_[id].halves;
  const uint64_t bits = constantBits(id).value();
  const Reg constant =
      typeOf(id) == Type::Bool ? out_.constant(Bank::Mask, bits) : out_.splat(bits, ir::isWide(typeOf(id)));
  return forms_[id].halves = {constant, constant};
}

Reg Values::firstLaneOf(Id id) {
  if (typeOf(id) == Type::Bool) return out_.general({.opcode = kreg::kToGeneral, .second = lanes(id)});
  Reg vector = lanes(id);
  const Line* line = out_.definitionOf(vector);
  if (line && line->opcode == zmm::broadcast(false) && line->second != kNoReg && !ir::isWide(typeOf(id)))
    vector = line->second;
  return out_.general({widened(zmm::kToGeneral, ir::isWide(typeOf(id))), vector});
}

Reg Values::scalar(Id id) {
  if (forms_[id].scalar != kNoReg) return forms_[id].scalar;
  if (const auto bits = constantBits(id)) return forms_[id].scalar = out_.constant(Bank::General, *bits);
  return firstLaneOf(id);
}

void Values::defineLanes(Id id, Halves halves) {
  forms_[id].halves = halves;
  if (isUniform(id)) forms_[id].scalar = firstLaneOf(id);
}

void Values::defineScalar(Id id, Reg scalar) {
  const Reg lanes = typeOf(id) == Type::Bool ? out_.mask({.opcode = kreg::kFromGeneral, .second = scalar})
                                             : spread(scalar, ir::isWide(typeOf(id)));
  forms_[id] = {{lanes, lanes}, scalar};
}

Halves Values::widen(const Opcode& conversion, Reg vector) {
  const Reg lower = out_.vector({.opcode = conversion, .second = vector});
  return {lower, out_.vector({.opcode = conversion, .second = upperHalf(vector)})};
}

std::array<Reg, 2> Values::splitWords(Halves wide) {
  const auto pick = [&](uint32_t word) {
    const Reg indices = out_.table([&](uint32_t lane) { return 2 * lane + word; });
    return out_.vector({.opcode = zmm::kPermuteTwo, .first = wide[0], .second = wide[1], .previous = indices});
  };
  return {pick(0), pick(1)};
}

Halves Values::joinWords(Reg low, Reg high) {
  const auto pick = [&](uint32_t firstLane) {
    const Reg indices = out_.table([&](uint32_t word) { return word % 2 * kLanes + firstLane + word / 2; });
    return out_.vector({.opcode = zmm::kPermuteTwo, .first = low, .second = high, .previous = indices});
  };
  return {pick(0), pick(kLanes / 2)};
}

}  // namespace swivel::shader::baseline
