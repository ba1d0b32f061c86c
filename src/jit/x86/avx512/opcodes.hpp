// The instructions that the baseline compiler uses only with AVX-512.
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

using avx::evex;

inline constexpr Opcode kLeadingZeros = evex(k66, k0F38, 0x44, kMaskable);
inline constexpr Opcode kCompareS = evex(k66, k0F3A, 0x1F, kTakesImmediate | kMaskable);
inline constexpr Opcode kCompareU = evex(k66, k0F3A, 0x1E, kTakesImmediate | kMaskable);
inline constexpr Opcode kTestBits = evex(k66, k0F38, 0x27, kCommutes);
// Takes the second operand where the mask is set.
inline constexpr Opcode kBlend = evex(k66, k0F38, 0x64);
inline constexpr Opcode kFromMask = evex(kF3, k0F38, 0x38, kRegistersOnly);
inline constexpr Opcode kToMask = evex(kF3, k0F38, 0x39, kRegistersOnly);

// From 32-bit lanes to packed elements of 1 or 2 bytes.
constexpr Opcode pack(uint32_t bytes) {
  return accessing(16 * bytes, evex(kF3, k0F38, bytes == 1 ? 0x31 : 0x33, kResultInRm));
}

// The previous value of the result holds the indices.
inline constexpr Opcode kPermuteTwo = evex(k66, k0F38, 0x76);
inline constexpr Opcode kShuffleQuads = evex(k66, k0F3A, 0x43, kTakesImmediate);
inline constexpr Opcode kInsertHalf = accessing(32, evex(k66, k0F3A, 0x3A, kTakesImmediate));
inline constexpr Opcode kExtractHalf = accessing(32, evex(k66, k0F3A, 0x3B, kResultInRm | kTakesImmediate));
inline constexpr Opcode kFromGeneral = evex(k66, k0F38, 0x7C, kRegistersOnly);
inline constexpr Opcode kToGeneral = xmm(evex(k66, k0F, 0x7E, kResultInRm));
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
