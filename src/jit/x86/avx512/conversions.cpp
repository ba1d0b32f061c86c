#include "jit/x86/avx512/vectors.hpp"

namespace swivel::jit::x86::avx512 {

using ir::Op;

Opcode conversionFor(Op op, bool fromWide, bool toWide) {
  struct Form {
    Prefix prefix;
    uint8_t code;
  };
  // From 32 to 32 bits, 32 to 64, 64 to 32, and 64 to 64.
  const auto bySize = [&](const Form(&forms)[4]) {
    const Form form = forms[2 * fromWide + toWide];
    return accessing(toWide && !fromWide ? 32 : 64,
                     widened(avx::evex(form.prefix, k0F, form.code, kMaskable), fromWide));
  };
  switch (op) {
    case Op::ExtendS: return avx::kExtendWordsS;
    case Op::ExtendU: return avx::kExtendWordsU;
    case Op::IntToFloatS: return bySize({{kNoPrefix, 0x5B}, {kF3, 0xE6}, {kNoPrefix, 0x5B}, {kF3, 0xE6}});
    case Op::IntToFloatU: return bySize({{kF2, 0x7A}, {kF3, 0x7A}, {kF2, 0x7A}, {kF3, 0x7A}});
    case Op::FloatToInt: return bySize({{kF3, 0x5B}, {k66, 0x7A}, {k66, 0xE6}, {k66, 0x7A}});
    case Op::FloatRoundToInt: return bySize({{k66, 0x5B}, {k66, 0x7B}, {kF2, 0xE6}, {k66, 0x7B}});
    case Op::FloatResize: return bySize({{}, {kNoPrefix, 0x5A}, {k66, 0x5A}, {}});
    default: return {};
  }
}

// x86 gives the most negative integer for a float that does not fit, as lane IR does.
Parts selectConversion(ZmmValueMap& values, ir::Id id) {
  Listing& out = values.out();
  const ir::Instruction& instruction = values.plan().at(id);
  const Parts source = values.parts(instruction.operands[0]);
  switch (instruction.op) {
    case Op::Truncate: return {values.splitWords(source)[0]};
    case Op::HalfToFloat: return {values.apply(avx::kHalfToFloat, out.vector({zmm::pack(2), source[0]}))};
    case Op::FloatToHalf: return {values.apply(avx::load(2), out.vector({avx::kFloatToHalf, source[0]}))};
    default: break;
  }
  const bool fromWide = ir::isWide(values.typeOf(instruction.operands[0]));
  const bool toWide = ir::isWide(instruction.type);
  const Opcode opcode = conversionFor(instruction.op, fromWide, toWide);
  if (!opcode.exists()) return {};
  if (!fromWide) return toWide ? values.widen(opcode, source[0]) : Parts{values.apply(opcode, source[0])};
  const Parts halves = {values.apply(opcode, source[0]), values.apply(opcode, source[1])};
  return toWide ? halves : Parts{values.joinHalves(halves)};
}

}  // namespace swivel::jit::x86::avx512
