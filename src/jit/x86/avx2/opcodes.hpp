// The instructions that the baseline compiler uses only with AVX2.
#pragma once

#include "jit/x86/opcodes.hpp"

namespace swivel::jit::x86 {

// On whole AVX registers, unless the name says otherwise.
namespace ymm {

constexpr Opcode vex(Prefix prefix, Map map, uint8_t code, uint16_t traits = 0) {
  return {Encoding::Vex, prefix, map, code, traits, false, 1};
}
constexpr Opcode shiftByImmediate(uint8_t code, uint8_t digit) {
  Opcode opcode = vex(k66, k0F, code, kResultInVvvv | kTakesImmediate | kRegistersOnly);
  opcode.digit = digit;
  return opcode;
}
constexpr Opcode shiftLeft(bool wide) { return shiftByImmediate(0x72 + wide, 6); }
constexpr Opcode shiftRightU(bool wide) { return shiftByImmediate(0x72 + wide, 2); }
inline constexpr Opcode kShiftRightS = shiftByImmediate(0x72, 4);
// Inverts the first operand.
inline constexpr Opcode kAndNot = vex(k66, k0F, 0xDF);

constexpr Opcode equal(bool wide) { return wide ? vex(k66, k0F38, 0x29, kCommutes) : vex(k66, k0F, 0x76, kCommutes); }
constexpr Opcode greaterS(bool wide) { return wide ? vex(k66, k0F38, 0x37) : vex(k66, k0F, 0x66); }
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
inline constexpr Opcode kLoadSecondPair = xmm(vex(kNoPrefix, k0F, 0x16));
inline constexpr Opcode kStoreFirstPair = xmm(vex(kNoPrefix, k0F, 0x13));
inline constexpr Opcode kStoreSecondPair = xmm(vex(kNoPrefix, k0F, 0x17));
// Of an element of 2, 4 or 8 bytes.
constexpr Opcode broadcast(uint32_t bytes) { return vex(k66, k0F38, bytes == 2 ? 0x79 : bytes == 4 ? 0x58 : 0x59); }

inline constexpr Opcode kPermutePairs = widened(vex(k66, k0F3A, 0x00, kTakesImmediate));
// Each quad takes two words of the first operand's, and then two of the second's.
inline constexpr Opcode kShuffleInQuads = vex(kNoPrefix, k0F, 0xC6, kTakesImmediate);
inline constexpr uint8_t kEvenWords = 0x88;
inline constexpr uint8_t kOddWords = 0xDD;

}  // namespace ymm

}  // namespace swivel::jit::x86
