#include "jit/x86/avx512/vectors.hpp"

namespace swivel::jit::x86::avx512 {
namespace {

using ir::Id;
using ir::Op;

Reg laneBit(ZmmValueMap& values, Id bits) {
  Listing& out = values.out();
  if (values.isUniform(bits)) return out.mask({.opcode = kreg::kFromGeneral, .second = values.scalar(bits)});
  return out.mask({zmm::kTestBits, values.lanes(bits), out.table([](uint32_t lane) { return 1U << lane; })});
}

Reg moveWords(ZmmValueMap& values, const ir::Instruction& instruction, Reg words) {
  Listing& out = values.out();
  if (instruction.op == Op::Permute) return permuteWords(values, words, instruction.immediate);
  const Id index = instruction.operands[1];
  if (values.constantBits(index) == 0U) return out.vector({.opcode = zmm::broadcast(false), .second = words});
  return out.vector({avx::kPermute, values.lanes(index), words});
}

}  // namespace

Parts selectCrossLane(ZmmValueMap& values, Id id) {
  const ir::Instruction& instruction = values.plan().at(id);
  const Id source = instruction.operands[0];
  if (instruction.op == Op::LaneBit) return {laneBit(values, source)};
  const auto move = [&](Reg words) { return moveWords(values, instruction, words); };
  if (instruction.type == ir::Type::Bool) return {values.toMask(move(values.toVector(values.lanes(source))))};
  if (!ir::isWide(instruction.type)) return {move(values.lanes(source))};
  const auto [low, high] = values.splitWords(values.parts(source));
  const Reg movedLow = move(low);
  return values.joinWords(movedLow, move(high));
}

}  // namespace swivel::jit::x86::avx512
