// The fields of an x86-64 encoding, and the instructions that the baseline compiler uses at every CPU level.
#pragma once

#include <cstdint>

namespace swivel::jit::x86 {

enum class Encoding : uint8_t { Legacy, Vex, Evex };
// The values of these two are those of the VEX and EVEX fields.
enum Prefix : uint8_t { kNoPrefix, k66, kF3, kF2 };
enum Map : uint8_t { kOneByte, k0F, k0F38, k0F3A };

enum Trait : uint16_t {
  // The result goes in the field that usually holds the second operand.
  kResultInRm = 1 << 0,
  kTakesImmediate = 1 << 1,
  // The second operand cannot be in memory.
  kRegistersOnly = 1 << 2,
  kCommutes = 1 << 3,
  // Bit i of a write mask governs lane i of the result.
  kMaskable = 1 << 4,
  // Has no effect but on the flags, which only the next line reads.
  kOnlySetsFlags = 1 << 5,
  // The result goes in the field that usually holds the first operand.
  kResultInVvvv = 1 << 6,
  // The mask is a vector. It goes in the immediate if there is one, and otherwise in vvvv.
  kVectorMask = 1 << 7,
  // first * second + the previous value of the result.
  kFused = 1 << 8,
};

struct Opcode {
  Encoding encoding = Encoding::Legacy;
  Prefix prefix = kNoPrefix;
  Map map = kOneByte;
  uint8_t code = 0;
  uint16_t traits = 0;
  // The W bit, which mostly asks for 64-bit elements.
  bool wide = false;
  // The L field: 128 << length bits.
  uint8_t length = 0;
  // The unit of a short EVEX displacement.
  uint8_t memoryBytes = 1;
  // Fills the reg field when no operand does.
  uint8_t digit = 0;

  bool operator==(const Opcode&) const = default;
  constexpr bool has(Trait trait) const { return (traits & trait) != 0; }
  constexpr bool exists() const { return map != kOneByte || code != 0; }
};

constexpr Opcode widened(Opcode opcode, bool wide = true) {
  opcode.wide = wide;
  return opcode;
}
constexpr Opcode accessing(uint8_t bytes, Opcode opcode) {
  opcode.memoryBytes = bytes;
  return opcode;
}
constexpr Opcode onBytes(uint8_t bytes, Opcode opcode) {
  opcode.length = bytes / 32;
  return accessing(bytes, opcode);
}
// The form of an instruction that works on four words, and clears the rest of its result.
constexpr Opcode xmm(Opcode opcode) { return onBytes(16, opcode); }

// With p for the previous value of the result: first * p + second, and p * second + first.
enum FusedForm : uint8_t { kAddendLast = 0xA8, kAddendFirst = 0x98 };

// The immediates for rounding.
enum Rounding : uint8_t { kToNearest = 8, kDown, kUp, kTowardsZero };

// The codes of the flag conditions. Flipping the lowest bit inverts one.
enum class Condition : uint8_t { Below = 2, Equal = 4, NotEqual = 5, BelowOrEqual = 6, Less = 12, LessOrEqual = 14 };
constexpr Condition operator!(Condition condition) { return Condition(uint8_t(condition) ^ 1); }

// On general registers.
namespace gpr {

constexpr Opcode legacy(Map map, uint8_t code, uint8_t traits = 0, Prefix prefix = kNoPrefix, uint8_t digit = 0) {
  return {.prefix = prefix, .map = map, .code = code, .traits = traits, .digit = digit};
}
enum ShiftDigit : uint8_t { kLeft = 4, kRightU = 5, kRightS = 7 };
constexpr Opcode shiftByImmediate(ShiftDigit digit) {
  return legacy(kOneByte, 0xC1, kResultInRm | kTakesImmediate, kNoPrefix, digit);
}
constexpr Opcode shiftByRegister(Prefix prefix) { return {Encoding::Vex, prefix, k0F38, 0xF7}; }
constexpr Opcode cmov(Condition condition) { return widened(legacy(k0F, 0x40 + uint8_t(condition))); }

inline constexpr Opcode kAdd = legacy(kOneByte, 0x03);
inline constexpr Opcode kSub = legacy(kOneByte, 0x2B);
inline constexpr Opcode kImul = legacy(k0F, 0xAF);
inline constexpr Opcode kAnd = legacy(kOneByte, 0x23);
inline constexpr Opcode kOr = legacy(kOneByte, 0x0B);
inline constexpr Opcode kXor = legacy(kOneByte, 0x33);
inline constexpr Opcode kPopcnt = legacy(k0F, 0xB8, 0, kF3);
inline constexpr Opcode kLzcnt = legacy(k0F, 0xBD, 0, kF3);
inline constexpr Opcode kCmp = legacy(kOneByte, 0x3B, kOnlySetsFlags);
inline constexpr Opcode kTest = legacy(kOneByte, 0x85, kOnlySetsFlags);
inline constexpr Opcode kLea = legacy(kOneByte, 0x8D);
inline constexpr Opcode kMov = legacy(kOneByte, 0x8B);
inline constexpr Opcode kMovsxd = widened(legacy(kOneByte, 0x63));
inline constexpr Opcode kCall = legacy(kOneByte, 0xFF, 0, kNoPrefix, 2);
inline constexpr Opcode kPrefetch = legacy(k0F, 0x18, 0, kNoPrefix, 1);
inline constexpr Opcode kMfence = legacy(k0F, 0xAE, 0, kNoPrefix, 6);

// Extends with zeros.
constexpr Opcode load(uint32_t bytes) {
  return bytes < 4 ? legacy(k0F, bytes == 1 ? 0xB6 : 0xB7) : widened(kMov, bytes == 8);
}
constexpr Opcode store(uint32_t bytes) {
  return widened(legacy(kOneByte, bytes == 1 ? 0x88 : 0x89, 0, bytes == 2 ? k66 : kNoPrefix), bytes == 8);
}

}  // namespace gpr

// On whole vectors, unless the name says otherwise. These are the EVEX forms; for AVX2 the assembler derives the VEX
// ones.
namespace avx {

constexpr Opcode evex(Prefix prefix, Map map, uint8_t code, uint16_t traits = 0) {
  return {Encoding::Evex, prefix, map, code, traits, false, 2, 64};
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

inline constexpr Opcode kPairAdd = evex(k66, k0F, 0xFD, kCommutes);
inline constexpr Opcode kPairSub = evex(k66, k0F, 0xF9);
inline constexpr Opcode kPairSubSaturateU = evex(k66, k0F, 0xD9);
inline constexpr Opcode kPairMul = evex(k66, k0F, 0xD5, kCommutes);
inline constexpr Opcode kPairMulHighU = evex(k66, k0F, 0xE4, kCommutes);
inline constexpr Opcode kShuffleBytes = evex(k66, k0F38, 0x00);

constexpr Opcode subReal(bool wide) { return real(0x5C, wide); }
constexpr Opcode divide(bool wide) { return real(0x5E, wide); }
constexpr Opcode squareRoot(bool wide) { return real(0x51, wide); }
inline constexpr Opcode kFma = evex(k66, k0F38, 0xB8, kFused | kMaskable);
constexpr Opcode round(bool wide) {
  return widened(evex(k66, k0F3A, wide ? 0x09 : 0x08, kTakesImmediate | kMaskable), wide);
}
constexpr Opcode compareReal(bool wide) { return real(0xC2, wide, kTakesImmediate); }

inline constexpr Opcode kHalfToFloat = accessing(32, evex(k66, k0F38, 0x13, kMaskable));
inline constexpr Opcode kFloatToHalf = evex(k66, k0F3A, 0x1D, kResultInRm | kTakesImmediate);
inline constexpr Opcode kExtendWordsS = accessing(32, evex(k66, k0F38, 0x25));
inline constexpr Opcode kExtendWordsU = accessing(32, evex(k66, k0F38, 0x35));
// To 32-bit lanes, from packed elements of 1, 2 or 4 bytes.
constexpr Opcode load(uint32_t bytes = 4) {
  return bytes == 4 ? evex(kF3, k0F, 0x6F) : accessing(16 * bytes, evex(k66, k0F38, bytes == 1 ? 0x31 : 0x33));
}
inline constexpr Opcode kStore = evex(kF3, k0F, 0x7F);

// The first operand holds the indices.
inline constexpr Opcode kPermute = evex(k66, k0F38, 0x36, kMaskable);
inline constexpr Opcode kPermuteInQuads = evex(k66, k0F, 0x70, kTakesImmediate | kMaskable);
inline constexpr Opcode kUnpackLowWords = evex(k66, k0F, 0x62);
inline constexpr Opcode kUnpackHighWords = evex(k66, k0F, 0x6A);
inline constexpr Opcode kUnpackLowPairs = widened(evex(k66, k0F, 0x6C));
inline constexpr Opcode kUnpackHighPairs = widened(evex(k66, k0F, 0x6D));
inline constexpr Opcode kInsertQuad = accessing(16, evex(k66, k0F3A, 0x38, kTakesImmediate));
inline constexpr Opcode kExtractQuad = accessing(16, evex(k66, k0F3A, 0x39, kResultInRm | kTakesImmediate));

}  // namespace avx

}  // namespace swivel::jit::x86
