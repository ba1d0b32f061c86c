#include "jit/x86/avx2/vectors.hpp"

namespace swivel::jit::x86::avx2 {
namespace {

using ir::Id;
using ir::Op;

Reg laneBit(Listing& out, Reg bits, size_t half) {
  const Reg own = out.table([&](uint32_t lane) { return 1U << (half * kHalfLanes + lane); });
  return out.vector({ymm::equal(false), out.vector({avx::kAnd, bits, own}), own});
}

Reg permuteHalf(YmmValueMap& values, Reg vector, uint32_t pattern) {
  return (pattern & 0x77777777) == 0 ? values.apply(ymm::broadcast(4), vector) : permuteWords(values, vector, pattern);
}

Reg permute(YmmValueMap& values, Halves source, uint32_t pattern) {
  uint8_t fromUpper = 0;
  for (uint32_t lane = 0; lane < kHalfLanes; ++lane) fromUpper |= (pattern >> (4 * lane + 3) & 1) << lane;
  if (fromUpper == 0 || fromUpper == UINT8_MAX) return permuteHalf(values, source[fromUpper & 1], pattern);
  return values.out().vector({ymm::kBlendByImmediate, permuteHalf(values, source[0], pattern),
                              permuteHalf(values, source[1], pattern), fromUpper});
}

Reg shuffle(YmmValueMap& values, Halves source, Reg index) {
  const Reg lower = values.out().vector({avx::kPermute, index, source[0]});
  const Reg upper = values.out().vector({avx::kPermute, index, source[1]});
  // Bit 3 of the index becomes its sign.
  return values.blend(values.apply(ymm::shiftLeft(false), index, 28), upper, lower);
}

}  // namespace

Parts selectCrossLane(YmmValueMap& values, Id id) {
  const ir::Instruction& instruction = values.plan().at(id);
  if (ir::isWide(instruction.type)) return {};
  const Halves source = values.lanes(instruction.operands[0]);
  return values.eachPart(id, [&](size_t half) {
    if (instruction.op == Op::LaneBit) return laneBit(values.out(), source[half], half);
    if (instruction.op == Op::Permute) return permute(values, source, uint32_t(instruction.immediate >> 32 * half));
    const Id index = instruction.operands[1];
    const std::optional<uint64_t> lane = values.constantBits(index);
    return lane ? permute(values, source, (*lane & 15) * 0x11111111U)
                : shuffle(values, source, values.lanes(index)[half]);
  });
}

}  // namespace swivel::jit::x86::avx2
