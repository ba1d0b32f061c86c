// The AVX-512 instructions that the baseline compiler uses.
#pragma once

#include "jit/x86/opcodes.hpp"

namespace swivel::jit::x86 {

// On mask registers, 16 bits at a time.
namespace kreg {

constexpr Opcode unary(uint8_t code, uint8_t traits = kRegistersOnly) {
  return {Encoding::Vex, kNoPrefix, k0F, code, traits};
}
constexpr Opcode binary(uint8_t code, Prefix prefix = kNoPrefix) {
  return {Encoding::Vex, prefix, k0F, code, kRegistersOnly, false, 1};
}

inline constexpr Opcode kAnd = binary(0x41);
// Inverts the first operand.
inline constexpr Opcode kAndNot = binary(0x42);
inline constexpr Opcode kOr = binary(0x45);
inline constexpr Opcode kXor = binary(0x47);
// The first operand gives the high byte.
inline constexpr Opcode kJoinBytes = binary(0x4B, k66);
inline constexpr Opcode kNot = unary(0x44);
inline constexpr Opcode kOrTest = unary(0x98, kRegistersOnly | kOnlySetsFlags);
inline constexpr Opcode kLoad = unary(0x90, 0);
inline constexpr Opcode kStore = unary(0x91, 0);
inline constexpr Opcode kFromGeneral = unary(0x92);
inline constexpr Opcode kToGeneral = unary(0x93);
inline constexpr Opcode kShiftRight = {Encoding::Vex, k66, k0F3A, 0x30, kRegistersOnly | kTakesImmediate, true};

}  // namespace kreg

// On whole AVX-512 registers, unless the name says otherwise.
namespace zmm {

constexpr Opcode evex(Prefix prefix, Map map, uint8_t code, uint16_t traits = 0) {
  return {Encoding::Evex, prefix, map, code, traits, false, 2, 64};
}
constexpr Opcode onBytes(uint8_t bytes, Opcode opcode) {
  opcode.length = bytes / 32;
  return accessing(bytes, opcode);
}
// The doubles' form of an instruction on floats.
constexpr Opcode real(uint8_t code, bool wide, uint8_t traits = 0) {
  return widened(evex(wide ? k66 : kNoPrefix, k0F, code, traits | kMaskable), wide);
}

constexpr Opcode add(bool wide) { return widened(evex(k66, k0F, wide ? 0xD4 : 0xFE, kCommutes | kMaskable), wide); }
constexpr Opcode sub(bool wide) { return widened(evex(k66, k0F, wide ? 0xFB : 0xFA, kMaskable), wide); }
inline constexpr Opcode kMul = evex(k66, k0F38, 0x40, kCommutes | kMaskable);
// Of the even lanes, to 64 bits.
inline constexpr Opcode kMulEvenS = widened(evex(k66, k0F38, 0x28, kCommutes));
inline constexpr Opcode kMulEvenU = widened(evex(k66, k0F, 0xF4, kCommutes));
inline constexpr Opcode kMinS = evex(k66, k0F38, 0x39, kCommutes | kMaskable);
inline constexpr Opcode kMinU = evex(k66, k0F38, 0x3B, kCommutes | kMaskable);
inline constexpr Opcode kMaxS = evex(k66, k0F38, 0x3D, kCommutes | kMaskable);
inline constexpr Opcode kMaxU = evex(k66, k0F38, 0x3F, kCommutes | kMaskable);
inline constexpr Opcode kAnd = evex(k66, k0F, 0xDB, kCommutes | kMaskable);
inline constexpr Opcode kOr = evex(k66, k0F, 0xEB, kCommutes | kMaskable);
inline constexpr Opcode kXor = evex(k66, k0F, 0xEF, kCommutes | kMaskable);
inline constexpr Opcode kShiftLeft = evex(k66, k0F38, 0x47, kMaskable);
inline constexpr Opcode kShiftRightS = evex(k66, k0F38, 0x46, kMaskable);
inline constexpr Opcode kShiftRightU = evex(k66, k0F38, 0x45, kMaskable);
inline constexpr Opcode kLeadingZeros = evex(k66, k0F38, 0x44, kMaskable);

inline constexpr Opcode kPairAdd = evex(k66, k0F, 0xFD, kCommutes);
inline constexpr Opcode kPairSub = evex(k66, k0F, 0xF9);
inline constexpr Opcode kPairSubSaturateU = evex(k66, k0F, 0xD9);
inline constexpr Opcode kPairMul = evex(k66, k0F, 0xD5, kCommutes);
inline constexpr Opcode kPairMulHighU = evex(k66, k0F, 0xE4, kCommutes);
inline constexpr Opcode kPairShiftRightU = widened(evex(k66, k0F38, 0x10));
inline constexpr Opcode kShuffleBytes = evex(k66, k0F38, 0x00);

inline constexpr Opcode kFma = evex(k66, k0F38, 0xB8, kFused | kMaskable);
constexpr Opcode round(bool wide) {
  return widened(evex(k66, k0F3A, wide ? 0x09 : 0x08, kTakesImmediate | kMaskable), wide);
}

inline constexpr Opcode kCompareS = evex(k66, k0F3A, 0x1F, kTakesImmediate | kMaskable);
inline constexpr Opcode kCompareU = evex(k66, k0F3A, 0x1E, kTakesImmediate | kMaskable);
constexpr Opcode compareReal(bool wide) { return real(0xC2, wide, kTakesImmediate); }
inline constexpr Opcode kTestBits = evex(k66, k0F38, 0x27, kCommutes);
// Takes the second operand where the mask is set.
inline constexpr Opcode kBlend = evex(k66, k0F38, 0x64);
inline constexpr Opcode kFromMask = evex(kF3, k0F38, 0x38, kRegistersOnly);
inline constexpr Opcode kToMask = evex(kF3, k0F38, 0x39, kRegistersOnly);

inline constexpr Opcode kHalfToFloat = accessing(32, evex(k66, k0F38, 0x13, kMaskable));
inline constexpr Opcode kFloatToHalf = evex(k66, k0F3A, 0x1D, kResultInRm | kTakesImmediate);
inline constexpr Opcode kExtendWordsS = accessing(32, evex(k66, k0F38, 0x25));
inline constexpr Opcode kExtendWordsU = accessing(32, evex(k66, k0F38, 0x35));
// Between 32-bit lanes and packed elements of 1, 2 or 4 bytes.
constexpr Opcode load(uint32_t bytes = 4) {
  return bytes == 4 ? evex(kF3, k0F, 0x6F) : accessing(16 * bytes, evex(k66, k0F38, bytes == 1 ? 0x31 : 0x33));
}
constexpr Opcode store(uint32_t bytes = 4) {
  return bytes == 4 ? evex(kF3, k0F, 0x7F)
                    : accessing(16 * bytes, evex(kF3, k0F38, bytes == 1 ? 0x31 : 0x33, kResultInRm));
}

// The first operand holds the indices.
inline constexpr Opcode kPermute = evex(k66, k0F38, 0x36, kMaskable);
// The previous value of the result holds the indices.
inline constexpr Opcode kPermuteTwo = evex(k66, k0F38, 0x76);
inline constexpr Opcode kPermuteInQuads = evex(k66, k0F, 0x70, kTakesImmediate | kMaskable);
inline constexpr Opcode kShuffleQuads = evex(k66, k0F3A, 0x43, kTakesImmediate);
inline constexpr Opcode kUnpackLowWords = evex(k66, k0F, 0x62);
inline constexpr Opcode kUnpackHighWords = evex(k66, k0F, 0x6A);
inline constexpr Opcode kUnpackLowPairs = widened(evex(k66, k0F, 0x6C));
inline constexpr Opcode kUnpackHighPairs = widened(evex(k66, k0F, 0x6D));
inline constexpr Opcode kInsertQuad = accessing(16, evex(k66, k0F3A, 0x38, kTakesImmediate));
inline constexpr Opcode kInsertHalf = accessing(32, evex(k66, k0F3A, 0x3A, kTakesImmediate));
inline constexpr Opcode kExtractQuad = accessing(16, evex(k66, k0F3A, 0x39, kResultInRm | kTakesImmediate));
inline constexpr Opcode kExtractHalf = accessing(32, evex(k66, k0F3A, 0x3B, kResultInRm | kTakesImmediate));
inline constexpr Opcode kFromGeneral = evex(k66, k0F38, 0x7C, kRegistersOnly);
inline constexpr Opcode kToGeneral = onBytes(16, evex(k66, k0F, 0x7E, kResultInRm));
constexpr Opcode broadcast(bool wide) {
  return accessing(wide ? 8 : 4, widened(evex(k66, k0F38, wide ? 0x59 : 0x58), wide));
}

// Both clear their mask.
constexpr Opcode gather(bool wideIndex, bool wide) {
  return accessing(wide ? 8 : 4, widened(evex(k66, k0F38, wideIndex ? 0x91 : 0x90), wide));
}
constexpr Opcode scatter(bool wideIndex, bool wide) {
  return accessing(wide ? 8 : 4, widened(evex(k66, k0F38, wideIndex ? 0xA1 : 0xA0), wide));
}

}  // namespace zmm

}  // namespace swivel::jit::x86
