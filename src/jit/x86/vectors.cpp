#include "jit/x86/vectors.hpp"

#include <cassert>

namespace swivel::jit::x86 {
namespace {

using ir::Op;

// For the operations that are one instruction on their operands as they are.
Opcode opcodeFor(Op op, bool wide) {
  switch (op) {
    case Op::Add: return avx::add(wide);
    case Op::Sub: return avx::sub(wide);
    case Op::Mul: return widened(avx::kMul, wide);
    case Op::MinS: return widened(avx::kMinS, wide);
    case Op::MinU: return widened(avx::kMinU, wide);
    case Op::MaxS: return widened(avx::kMaxS, wide);
    case Op::MaxU: return widened(avx::kMaxU, wide);
    case Op::And: return avx::kAnd;
    case Op::Or: return avx::kOr;
    case Op::Xor: return avx::kXor;
    case Op::PairAdd: return avx::kPairAdd;
    case Op::PairSub: return avx::kPairSub;
    case Op::PairSubSaturateU: return avx::kPairSubSaturateU;
    case Op::PairMul: return avx::kPairMul;
    case Op::PairMulHighU: return avx::kPairMulHighU;
    case Op::FAdd: return avx::real(0x58, wide, kCommutes);
    case Op::FMul: return avx::real(0x59, wide, kCommutes);
    case Op::FSub: return avx::subReal(wide);
    case Op::FMin: return avx::real(0x5D, wide);
    case Op::FDiv: return avx::divide(wide);
    case Op::FMax: return avx::real(0x5F, wide);
    case Op::Sqrt: return avx::squareRoot(wide);
    case Op::Fma: return widened(avx::kFma, wide);
    default: return {};
  }
}

// The immediates of a comparison of vectors, and of the same with its operands exchanged.
struct Predicate {
  uint8_t forwards;
  uint8_t backwards;
};

constexpr Predicate predicateOf(Op comparison) {
  using enum Op;
  switch (comparison) {
    case NotEqual:
    case FNotEqual: return {4, 4};
    case LessS:
    case LessU: return {1, 6};
    case LessEqualS:
    case LessEqualU: return {2, 5};
    case FLess: return {1, 14};
    case FLessEqual: return {2, 13};
    default: assert(comparison == Equal || comparison == FEqual); return {0, 0};
  }
}

// What a shuffle of bytes needs for the ByteSwizzle with this immediate.
Reg swizzleTable(Listing& out, uint64_t pattern) {
  constexpr uint32_t kZeroByte = 0x80;
  return out.table([&](uint32_t lane) {
    uint32_t sources = 0;
    for (uint32_t byte = 0; byte < 4; ++byte) {
      const uint32_t source = pattern >> 8 * byte & 0xff;
      sources |= (source > 3 ? kZeroByte : lane % 4 * 4 + source) << 8 * byte;
    }
    return sources;
  });
}

}  // namespace

Reg selectCommonArithmetic(ValueMap& values, const ir::Instruction& in, size_t part) {
  Listing& out = values.out();
  const bool wide = ir::isWide(in.type);
  const uint64_t magnitude = ir::allOnes(in.type) >> 1;
  const auto operand = [&](size_t index) { return values.parts(in.operands[index])[part]; };
  const auto round = [&](Rounding mode) { return values.apply(avx::round(wide), operand(0), mode); };
  // Here the CPU does not take counts modulo the width.
  const auto shift = [&](const Opcode& opcode) {
    const uint64_t mask = ir::bitWidth(in.type) - 1;
    const std::optional<uint64_t> known = values.constantBits(in.operands[1]);
    const Reg count =
        known ? out.splat(*known & mask, wide) : out.vector({avx::kAnd, operand(1), out.splat(mask, wide)});
    return out.vector({widened(opcode, wide), operand(0), count});
  };
  switch (in.op) {
    case Op::ShiftLeft: return shift(avx::kShiftLeft);
    case Op::ShiftRightS: return shift(avx::kShiftRightS);
    case Op::ShiftRightU: return shift(avx::kShiftRightU);
    case Op::ByteSwizzle: return out.vector({avx::kShuffleBytes, operand(0), swizzleTable(out, in.immediate)});
    case Op::FNeg: return out.vector({avx::kXor, operand(0), out.splat(magnitude + 1, wide)});
    case Op::FAbs: return out.vector({avx::kAnd, operand(0), out.splat(magnitude, wide)});
    case Op::Floor: return round(kDown);
    case Op::Ceil: return round(kUp);
    case Op::Trunc: return round(kTowardsZero);
    case Op::RoundEven: return round(kToNearest);
    default: break;
  }
  const Opcode opcode = opcodeFor(in.op, wide);
  if (!opcode.exists()) return kNoReg;
  const size_t count = ir::operandCount(in);
  if (count == 1) return values.apply(opcode, operand(0));
  return out.vector({opcode, operand(0), operand(1), 0, count == 3 ? operand(2) : kNoReg});
}

// Only the second operand can come from memory, so that is the place for a constant.
Line comparisonLine(ValueMap& values, const ir::Instruction& in, size_t part, const Opcode& opcode) {
  const Predicate predicate = predicateOf(in.op);
  const Reg a = values.parts(in.operands[0])[part];
  const Reg b = values.parts(in.operands[1])[part];
  return values.isUniform(in.operands[0]) ? Line{opcode, b, a, predicate.backwards}
                                          : Line{opcode, a, b, predicate.forwards};
}

Reg permuteWords(ValueMap& values, Reg vector, uint64_t pattern) {
  const uint32_t words = values.out().vectorBytes() / 4;
  const auto sourceOf = [&](uint32_t word) { return uint32_t(pattern >> 4 * (word % words)) % words; };
  bool staysInQuads = true;
  uint8_t inQuad = 0;
  for (uint32_t word = 0; word < words; ++word) {
    staysInQuads &= sourceOf(word) == word / 4 * 4 + sourceOf(word % 4) % 4;
    if (word < 4) inQuad |= sourceOf(word) % 4 << 2 * word;
  }
  if (staysInQuads) return values.apply(avx::kPermuteInQuads, vector, inQuad);
  return values.out().vector({avx::kPermute, values.out().table(sourceOf), vector});
}

}  // namespace swivel::jit::x86
