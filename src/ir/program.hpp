// Lane IR: typed SSA over 16 lanes, with structured control flow under an implicit mask of active lanes.
// Every operation is defined for every input, so that all tiers give the same bits.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace swivel::ir {

inline constexpr uint32_t kLanes = 16;
inline constexpr uint32_t kMaxParameters = 4;

// Narrower numbers live in I32 and F32. Addresses are I64.
enum class Type : uint8_t { Void, Bool, I32, I64, F32, F64 };

// An index into Program::instructions.
using Id = uint32_t;
inline constexpr Id kNoId = ~Id{0};

// Operands are called a, b, c and d below.
// clang-format off
enum class Op : uint8_t {
  Constant,   // The bits in `immediate`, in every lane.
  Parameter,  // I64: argument number `immediate` of the call.
  LaneIndex,  // I32: 0 to 15.
  Frame,      // I64: the address of the call's own memory (64-byte aligned, not cleared), plus `immediate`.

  // Integers wrap. A zero divisor counts as 1, and shift counts are taken modulo the width.
  Add, Sub, Mul, MulHighS, MulHighU, DivS, DivU, RemS, RemU, MinS, MinU, MaxS, MaxU,
  And, Or, Xor,  // These three take Bool as well.
  ShiftLeft, ShiftRightS, ShiftRightU, PopCount, LeadingZeros, BitReverse,

  // An I32 as two 16-bit halves, for fixed-point filtering.
  PairAdd, PairSub, PairSubSaturateU, PairMul, PairMulHighU,
  PairShiftRightU,  // By `immediate`.
  ByteSwizzle,      // Byte i is byte (immediate >> 8 * i) & 0xff of a, or zero if that is above 3.

  // IEEE 754, to nearest even. FMin is a < b ? a : b, and FMax is a > b ? a : b: with a NaN, both give b.
  // Any NaN that these or FloatResize give is the canonical one: positive and quiet, with no payload.
  FAdd, FSub, FMul, FDiv, Fma, FMin, FMax, FNeg, FAbs, Sqrt, Floor, Ceil, Trunc, RoundEven,
  Canonicalize,  // a, as if it had been computed.
  AnyNan,        // a, but a NaN may have any sign and payload. It is for bits that cannot reach a result if a is NaN.

  // Float comparisons are false with a NaN, except FNotEqual.
  Equal, NotEqual, LessS, LessU, LessEqualS, LessEqualU, FEqual, FNotEqual, FLess, FLessEqual,
  Select,  // a ? b : c

  // To the instruction's type. A float that is NaN or does not fit gives the most negative integer.
  Bitcast, ExtendS, ExtendU, Truncate, IntToFloatS, IntToFloatU, FloatToInt, FloatRoundToInt, FloatResize,
  // These two keep the sign of a NaN and what fits of its payload, and make it quiet.
  HalfToFloat,  // From the low 16 bits of an I32.
  FloatToHalf,  // To the low 16 bits of an I32, to nearest even.

  // These read every lane, active or not. In a lane that is not active, a variable that the enclosing region writes
  // is unspecified, though the same on all tiers.
  ActiveMask,  // Bool: whether the lane is active here.
  Varying,     // a, but control flow is lowered as if nothing were known of it. That fixes what inactive lanes hold.
  Ballot,      // Uniform I32: bit i is lane i of a.
  LaneBit,     // Bool: bit i of a, in lane i.
  Permute,     // Lane i takes lane (immediate >> 4 * i) & 15 of a.
  Shuffle,     // Lane i takes lane b & 15 of a. Uniform when b is.

  // The address is a (I64) + b (I32, unsigned) + `immediate`, and needs no alignment. `bytes` are accessed.
  Load,    // Lanes where c holds read, active or not; the others get zero. Narrow loads extend with zeros.
  Store,   // Active lanes where c holds write d, in lane order. With kIgnoresMask, inactive ones do too.
  Atomic,  // As Store, with the AtomicOp in `flags`; gives the old value. The fifth operand is the comparator.
  Fence,   // Orders memory accesses between threads.
  Prefetch,  // A hint that the uniform address a + `immediate` will be read soon. Any address is safe.
  Call,    // Calls the HostFunction at uniform address a with uniform b, c and d, if a lane is active.

  // Variable number `immediate`; it starts as zero. A write changes only the active lanes.
  Read, Write,

  // A value may be used outside its construct. A lane sees its latest result, or something unspecified if it has not
  // passed the definition in this iteration of the loops around the use.
  If, Else, EndIf,
  Block, EndBlock,
  Loop, EndLoop,  // Repeats until no lane is left in it.
  Break,          // Active lanes where a holds leave the enclosing Block or Loop whose Id is `immediate`.
  Yield,          // Suspends the call, for a workgroup barrier.
  Nop,
};
// clang-format on

enum class AtomicOp : uint8_t { Add, MinS, MinU, MaxS, MaxU, And, Or, Xor, Exchange, CompareExchange };
// Added to the flags of an Atomic on memory that no other thread uses.
inline constexpr uint8_t kUnshared = 0x80;

// In the flags of a Store.
inline constexpr uint8_t kIgnoresMask = 1;

// In the flags of a Load.
enum class Memory : uint8_t {
  // May change during the call.
  Mutable,
  // Does not change during the call, and is safe to read wherever the operands are known: such loads are merged and
  // hoisted.
  Invariant,
  // Another thread may write it: the load is never merged or moved.
  Volatile,
};

using HostFunction = void (*)(uint64_t, uint64_t, uint64_t);

struct Instruction {
  Op op = Op::Constant;
  Type type = Type::Void;
  uint8_t bytes = 0;
  uint8_t flags = 0;
  std::array<Id, 5> operands{kNoId, kNoId, kNoId, kNoId, kNoId};
  uint64_t immediate = 0;
  bool operator==(const Instruction&) const = default;
};

// All lanes are active on entry. It holds no host addresses, so that compiled code can be cached between processes.
struct Program {
  std::vector<Instruction> instructions;
  std::vector<Type> variables;
  uint32_t frameBytes = 0;
  // How messages name the application's shader in it, if there is one.
  std::string shader;
};

}  // namespace swivel::ir
