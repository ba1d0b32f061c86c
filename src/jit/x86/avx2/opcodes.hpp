// The AVX2 instructions that the baseline compiler uses.
#pragma once

#include "jit/x86/opcodes.hpp"

namespace swivel::jit::x86 {

// The form of an instruction that works on four words, and clears the rest of its result.
constexpr Opcode xmm(Opcode opcode) {
  opcode.length = 0;
  return opcode;
}

// On whole AVX registers, unless the name says otherwise.
namespace ymm {

constexpr Opcode vex(Prefix prefix, Map map, uint8_t code, uint16_t traits = 0) {
  return {Encoding::Vex, prefix, map, code, traits, false, 1};
}
// The doubles' form of an instruction on floats.
constexpr Opcode real(uint8_t code, bool wide, uint16_t traits = 0) {
  return vex(wide ? k66 : kNoPrefix, k0F, code, traits);
}
constexpr Opcode shiftByImmediate(uint8_t code, uint8_t digit) {
  Opcode opcode = vex(k66, k0F, code, kResultInVvvv | kTakesImmediate | kRegistersOnly);
  opcode.digit = digit;
  return opcode;
}

constexpr Opcode add(bool wide) { return vex(k66, k0F, wide ? 0xD4 : 0xFE, kCommutes); }
constexpr Opcode sub(bool wide) { return vex(k66, k0F, wide ? 0xFB : 0xFA); }
inline constexpr Opcode kMul = vex(k66, k0F38, 0x40, kCommutes);
// Of the even lanes, to 64 bits.
inline constexpr Opcode kMulEvenS = vex(k66, k0F38, 0x28, kCommutes);
inline constexpr Opcode kMulEvenU = vex(k66, k0F, 0xF4, kCommutes);
inline constexpr Opcode kMinS = vex(k66, k0F38, 0x39, kCommutes);
inline constexpr Opcode kMinU = vex(k66, k0F38, 0x3B, kCommutes);
inline constexpr Opcode kMaxS = vex(k66, k0F38, 0x3D, kCommutes);
inline constexpr Opcode kMaxU = vex(k66, k0F38, 0x3F, kCommutes);
inline constexpr Opcode kAnd = vex(k66, k0F, 0xDB, kCommutes);
// Inverts the first operand.
inline constexpr Opcode kAndNot = vex(k66, k0F, 0xDF);
inline constexpr Opcode kOr = vex(k66, k0F, 0xEB, kCommutes);
inline constexpr Opcode kXor = vex(k66, k0F, 0xEF, kCommutes);

// A shift by the lanes of a vector, and the same by an immediate.
struct Shift {
  Opcode byLanes;
  Opcode byImmediate;
};
constexpr Shift shiftLeft(bool wide) {
  return {widened(vex(k66, k0F38, 0x47), wide), shiftByImmediate(0x72 + wide, 6)};
}
constexpr Shift shiftRightU(bool wide) {
  return {widened(vex(k66, k0F38, 0x45), wide), shiftByImmediate(0x72 + wide, 2)};
}
inline constexpr Shift kShiftRightS = {vex(k66, k0F38, 0x46), shiftByImmediate(0x72, 4)};

inline constexpr Opcode kPairAdd = vex(k66, k0F, 0xFD, kCommutes);
inline constexpr Opcode kPairSub = vex(k66, k0F, 0xF9);
inline constexpr Opcode kPairSubSaturateU = vex(k66, k0F, 0xD9);
inline constexpr Opcode kPairMul = vex(k66, k0F, 0xD5, kCommutes);
inline constexpr Opcode kPairMulHighU = vex(k66, k0F, 0xE4, kCommutes);
inline constexpr Opcode kPairShiftRightU = shiftByImmediate(0x71, 2);
inline constexpr Opcode kShuffleBytes = vex(k66, k0F38, 0x00);

constexpr Opcode subReal(bool wide) { return real(0x5C, wide); }
constexpr Opcode divide(bool wide) { return real(0x5E, wide); }
constexpr Opcode squareRoot(bool wide) { return real(0x51, wide); }
constexpr Opcode fma(bool wide) { return widened(vex(k66, k0F38, 0xB8, kFused), wide); }
constexpr Opcode round(bool wide) { return vex(k66, k0F3A, wide ? 0x09 : 0x08, kTakesImmediate); }

constexpr Opcode equal(bool wide) { return wide ? vex(k66, k0F38, 0x29, kCommutes) : vex(k66, k0F, 0x76, kCommutes); }
constexpr Opcode greaterS(bool wide) { return wide ? vex(k66, k0F38, 0x37) : vex(k66, k0F, 0x66); }
constexpr Opcode compareReal(bool wide) { return real(0xC2, wide, kTakesImmediate); }
// Both take a word of the second operand: where the mask's sign is set, or the immediate's bit.
inline constexpr Opcode kBlend = vex(k66, k0F3A, 0x4A, kTakesImmediate | kVectorMask);
inline constexpr Opcode kBlendByImmediate = vex(k66, k0F3A, 0x02, kTakesImmediate);
// The signs of words or of bytes, as the bits of a general register.
inline constexpr Opcode kWordSigns = vex(kNoPrefix, k0F, 0x50, kRegistersOnly);
inline constexpr Opcode kByteSigns = vex(k66, k0F, 0xD7, kRegistersOnly);
// Equal if the operands share no sign, and Below if the first has every sign of the second.
inline constexpr Opcode kTestSigns = vex(k66, k0F38, 0x0E, kOnlySetsFlags);

inline constexpr Opcode kIntToFloat = vex(kNoPrefix, k0F, 0x5B);
inline constexpr Opcode kFloatToInt = vex(kF3, k0F, 0x5B);
inline constexpr Opcode kFloatRoundToInt = vex(k66, k0F, 0x5B);
// These read or write only the lower four words, on their narrow side.
inline constexpr Opcode kIntToDouble = vex(kF3, k0F, 0xE6);
inline constexpr Opcode kDoubleToInt = vex(k66, k0F, 0xE6);
inline constexpr Opcode kDoubleRoundToInt = vex(kF2, k0F, 0xE6);
inline constexpr Opcode kFloatToDouble = vex(kNoPrefix, k0F, 0x5A);
inline constexpr Opcode kDoubleToFloat = vex(k66, k0F, 0x5A);
inline constexpr Opcode kHalfToFloat = vex(k66, k0F38, 0x13);
inline constexpr Opcode kFloatToHalf = vex(k66, k0F3A, 0x1D, kResultInRm | kTakesImmediate);
inline constexpr Opcode kExtendWordsS = vex(k66, k0F38, 0x25);
inline constexpr Opcode kExtendWordsU = vex(k66, k0F38, 0x35);
// From packed elements of 1 or 2 bytes, to words.
constexpr Opcode unpackNarrow(uint32_t bytes) { return vex(k66, k0F38, bytes == 1 ? 0x31 : 0x33); }

inline constexpr Opcode kLoad = vex(kF3, k0F, 0x6F);
inline constexpr Opcode kStore = vex(kF3, k0F, 0x7F);
inline constexpr Opcode kMaskedLoad = vex(k66, k0F38, 0x8C, kVectorMask);
inline constexpr Opcode kMaskedStore = vex(k66, k0F38, 0x8E, kVectorMask);
// Between the first 32 or 64 bits, and a general register or memory.
constexpr Opcode fromScalar(bool wide) { return xmm(widened(vex(k66, k0F, 0x6E), wide)); }
constexpr Opcode toScalar(bool wide) { return xmm(widened(vex(k66, k0F, 0x7E, kResultInRm), wide)); }
// The immediate picks the element.
constexpr Opcode elementToScalar(bool wide) {
  return xmm(widened(vex(k66, k0F3A, 0x16, kResultInRm | kTakesImmediate), wide));
}
// Between memory and an element of the lower four words. The immediate counts in elements.
constexpr Opcode insert(uint32_t bytes) {
  return xmm(bytes == 2 ? vex(k66, k0F, 0xC4, kTakesImmediate)
                        : vex(k66, k0F3A, bytes == 1 ? 0x20 : 0x22, kTakesImmediate));
}
constexpr Opcode extract(uint32_t bytes) {
  return xmm(vex(k66, k0F3A, bytes == 1 ? 0x14 : bytes == 2 ? 0x15 : 0x16, kTakesImmediate));
}
inline constexpr Opcode kStoreFirstPair = xmm(vex(kNoPrefix, k0F, 0x13));
inline constexpr Opcode kStoreSecondPair = xmm(vex(kNoPrefix, k0F, 0x17));
// Of an element of 2, 4 or 8 bytes.
constexpr Opcode broadcast(uint32_t bytes) { return vex(k66, k0F38, bytes == 2 ? 0x79 : bytes == 4 ? 0x58 : 0x59); }

// The first operand holds the indices.
inline constexpr Opcode kPermute = vex(k66, k0F38, 0x36);
inline constexpr Opcode kPermutePairs = widened(vex(k66, k0F3A, 0x00, kTakesImmediate));
inline constexpr Opcode kPermuteInQuads = vex(k66, k0F, 0x70, kTakesImmediate);
// Each quad takes two words of the first operand's, and then two of the second's.
inline constexpr Opcode kShuffleInQuads = vex(kNoPrefix, k0F, 0xC6, kTakesImmediate);
inline constexpr uint8_t kEvenWords = 0x88;
inline constexpr uint8_t kOddWords = 0xDD;
inline constexpr Opcode kUnpackLowWords = vex(k66, k0F, 0x62);
inline constexpr Opcode kUnpackHighWords = vex(k66, k0F, 0x6A);
inline constexpr Opcode kUnpackLowPairs = vex(k66, k0F, 0x6C);
inline constexpr Opcode kUnpackHighPairs = vex(k66, k0F, 0x6D);
inline constexpr Opcode kInsertQuad = vex(k66, k0F3A, 0x38, kTakesImmediate);
inline constexpr Opcode kExtractQuad = vex(k66, k0F3A, 0x39, kResultInRm | kTakesImmediate);

}  // namespace ymm

}  // namespace swivel::jit::x86
