#include <bit>

#include "jit/x86/avx2/vectors.hpp"

namespace swivel::jit::x86::avx2 {
namespace {

using ir::Op;

// Both halves of a word are exact as floats, so the sum is rounded only once.
Reg unsignedToFloat(YmmValueMap& values, Reg words) {
  Listing& out = values.out();
  const Reg high = values.apply(ymm::kIntToFloat, values.apply(ymm::shiftRightU(false), words, 16));
  const Reg low = values.apply(ymm::kIntToFloat, out.vector({avx::kAnd, words, out.splat(UINT16_MAX)}));
  return out.vector({avx::kFma, high, out.splat(std::bit_cast<uint32_t>(0x1p16F)), 0, low});
}

Reg halfToFloat(YmmValueMap& values, Reg words) {
  constexpr uint8_t kEvenPairs = 0x08;
  return values.apply(avx::kHalfToFloat, values.apply(ymm::kPermutePairs, values.packInQuads(words, 2), kEvenPairs));
}

Reg convertWords(YmmValueMap& values, Op op, Reg words) {
  switch (op) {
    case Op::IntToFloatS: return values.apply(ymm::kIntToFloat, words);
    case Op::IntToFloatU: return unsignedToFloat(values, words);
    case Op::FloatToInt: return values.apply(ymm::kFloatToInt, words);
    case Op::FloatRoundToInt: return values.apply(ymm::kFloatRoundToInt, words);
    case Op::HalfToFloat: return halfToFloat(values, words);
    case Op::FloatToHalf: return values.apply(avx::load(2), values.out().vector({avx::kFloatToHalf, words}));
    default: return kNoReg;
  }
}

Reg widenQuad(YmmValueMap& values, Op op, Reg quad) {
  switch (op) {
    case Op::ExtendS: return values.apply(avx::kExtendWordsS, quad);
    case Op::ExtendU: return values.apply(avx::kExtendWordsU, quad);
    case Op::IntToFloatS: return values.apply(ymm::kIntToDouble, quad);
    case Op::IntToFloatU: return unsignedToDouble(values, quad);
    case Op::FloatResize: return values.apply(ymm::kFloatToDouble, quad);
    default: return kNoReg;
  }
}

Reg narrow(YmmValueMap& values, Op op, Reg lower, Reg upper) {
  const auto each = [&](const Opcode& opcode) {
    const Reg first = values.apply(opcode, lower);
    return values.joinQuads(first, values.apply(opcode, upper));
  };
  switch (op) {
    case Op::Truncate: return values.pickWords(lower, upper, ymm::kEvenWords);
    case Op::FloatToInt: return each(ymm::kDoubleToInt);
    case Op::FloatRoundToInt: return each(ymm::kDoubleRoundToInt);
    case Op::FloatResize: return each(ymm::kDoubleToFloat);
    default: return kNoReg;
  }
}

}  // namespace

// The word becomes the low bits of 2^52, whose unit in the last place is 1.
Reg unsignedToDouble(YmmValueMap& values, Reg quad) {
  Listing& out = values.out();
  const Reg bias = out.splat(std::bit_cast<uint64_t>(0x1p52), true);
  const Reg biased = out.vector({avx::kOr, values.apply(avx::kExtendWordsU, quad), bias});
  return out.vector({avx::subReal(true), biased, bias});
}

// x86 gives the most negative integer for a float that does not fit, as lane IR does. AVX2 has no conversion between
// floats and 64-bit integers.
Parts selectConversion(YmmValueMap& values, ir::Id id) {
  const ir::Instruction& instruction = values.plan().at(id);
  const Op op = instruction.op;
  const Parts source = values.parts(instruction.operands[0]);
  const bool fromWide = ir::isWide(values.typeOf(instruction.operands[0]));
  const bool toWide = ir::isWide(instruction.type);
  return values.eachPart(id, [&](size_t part) {
    if (fromWide) return toWide ? kNoReg : narrow(values, op, source[2 * part], source[2 * part + 1]);
    return toWide ? widenQuad(values, op, values.quadOf(source[part / 2], part % 2))
                  : convertWords(values, op, source[part]);
  });
}

}  // namespace swivel::jit::x86::avx2
