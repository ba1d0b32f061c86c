// Each operation is a scalar function in a loop over the lanes, which the compiler vectorises for its CPU level.
#include <type_traits>

#include "base/target.hpp"
#include "ir/exact_float.hpp"
#include "ir/step.hpp"

namespace swivel::ir {
namespace {

constexpr bool kHasFma = targetOf(CompiledLevel::kLevel).hasFma;
constexpr bool kHasRounding = targetOf(CompiledLevel::kLevel).hasRounding;

using Mask = uint32_t;
constexpr Mask maskOf(bool condition) { return condition ? ~Mask{0} : 0; }

template <typename Result, typename... Operands, size_t... index>
[[gnu::always_inline]] inline const Step* applyTo(Result (*function)(Operands...), const Step* step,
                                                  std::byte* registers, std::index_sequence<index...>) {
  return produce<Result>(step, registers,
                         [&](uint32_t lane) { return function(laneOf<Operands>(step, registers, index, lane)...); });
}

template <typename Result, typename... Operands>
constexpr auto indicesOf(Result (*)(Operands...)) {
  return std::index_sequence_for<Operands...>{};
}

// The handler that applies a lambda without captures to each lane.
template <typename Function>
Handler lanewise(Function) {
  return [](const Step* step, std::byte* registers) {
    constexpr auto kFunction = +Function{};
    return applyTo(kFunction, step, registers, indicesOf(kFunction));
  };
}

template <typename U>
U reverseBits(U value) {
  U mask = ~U{0};
  for (uint32_t width = sizeof(U) * 4; width != 0; width /= 2) {
    mask ^= mask << width;
    value = (value >> width & mask) | (value << width & ~mask);
  }
  return value;
}

template <typename U>
Handler findInteger(Op op) {
  using S = std::make_signed_t<U>;
  using WideS = std::conditional_t<sizeof(U) == 4, int64_t, __int128_t>;
  using WideU = std::conditional_t<sizeof(U) == 4, uint64_t, __uint128_t>;
  constexpr U kBits = sizeof(U) * 8;
  switch (op) {
    case Op::Add: return lanewise([](U a, U b) { return a + b; });
    case Op::Sub: return lanewise([](U a, U b) { return a - b; });
    case Op::Mul: return lanewise([](U a, U b) { return a * b; });
    case Op::MulHighS: return lanewise([](S a, S b) { return S(WideS(a) * b >> kBits); });
    case Op::MulHighU: return lanewise([](U a, U b) { return U(WideU(a) * b >> kBits); });
    case Op::DivS: return lanewise([](S a, S b) { return b == -1 ? -U(a) : U(b == 0 ? a : a / b); });
    case Op::DivU: return lanewise([](U a, U b) { return b == 0 ? a : a / b; });
    case Op::RemS: return lanewise([](S a, S b) { return b == 0 || b == -1 ? S{0} : a % b; });
    case Op::RemU: return lanewise([](U a, U b) { return b == 0 ? U{0} : a % b; });
    case Op::MinS: return lanewise([](S a, S b) { return a < b ? a : b; });
    case Op::MinU: return lanewise([](U a, U b) { return a < b ? a : b; });
    case Op::MaxS: return lanewise([](S a, S b) { return a > b ? a : b; });
    case Op::MaxU: return lanewise([](U a, U b) { return a > b ? a : b; });
    case Op::And: return lanewise([](U a, U b) { return a & b; });
    case Op::Or: return lanewise([](U a, U b) { return a | b; });
    case Op::Xor: return lanewise([](U a, U b) { return a ^ b; });
    case Op::ShiftLeft: return lanewise([](U a, U b) { return a << b % kBits; });
    case Op::ShiftRightS: return lanewise([](S a, U b) { return a >> b % kBits; });
    case Op::ShiftRightU: return lanewise([](U a, U b) { return a >> b % kBits; });
    case Op::PopCount: return lanewise([](U a) { return U(std::popcount(a)); });
    case Op::LeadingZeros: return lanewise([](U a) { return U(std::countl_zero(a)); });
    case Op::BitReverse: return lanewise([](U a) { return reverseBits(a); });
    case Op::Equal: return lanewise([](U a, U b) { return maskOf(a == b); });
    case Op::NotEqual: return lanewise([](U a, U b) { return maskOf(a != b); });
    case Op::LessS: return lanewise([](S a, S b) { return maskOf(a < b); });
    case Op::LessU: return lanewise([](U a, U b) { return maskOf(a < b); });
    case Op::LessEqualS: return lanewise([](S a, S b) { return maskOf(a <= b); });
    case Op::LessEqualU: return lanewise([](U a, U b) { return maskOf(a <= b); });
    default: return nullptr;
  }
}

template <typename F>
Handler findFloat(Op op) {
  switch (op) {
    case Op::FAdd: return lanewise([](F a, F b) { return a + b; });
    case Op::FSub: return lanewise([](F a, F b) { return a - b; });
    case Op::FMul: return lanewise([](F a, F b) { return a * b; });
    case Op::FDiv: return lanewise([](F a, F b) { return a / b; });
    case Op::Fma: return lanewise([](F a, F b, F c) { return kHasFma ? std::fma(a, b, c) : exact::fma(a, b, c); });
    case Op::FMin: return lanewise([](F a, F b) { return a < b ? a : b; });
    case Op::FMax: return lanewise([](F a, F b) { return a > b ? a : b; });
    case Op::FNeg: return lanewise([](F a) { return -a; });
    case Op::FAbs: return lanewise([](F a) { return std::fabs(a); });
    case Op::Sqrt: return lanewise([](F a) { return std::sqrt(a); });
    case Op::Floor: return lanewise([](F a) { return kHasRounding ? std::floor(a) : exact::floor(a); });
    case Op::Ceil: return lanewise([](F a) { return kHasRounding ? std::ceil(a) : exact::ceil(a); });
    case Op::Trunc: return lanewise([](F a) { return kHasRounding ? std::trunc(a) : exact::trunc(a); });
    case Op::RoundEven: return lanewise([](F a) { return kHasRounding ? std::rint(a) : exact::roundEven(a); });
    case Op::Canonicalize:
    case Op::AnyNan: return lanewise([](F a) { return a; });
    case Op::FEqual: return lanewise([](F a, F b) { return maskOf(a == b); });
    case Op::FNotEqual: return lanewise([](F a, F b) { return maskOf(a != b); });
    case Op::FLess: return lanewise([](F a, F b) { return maskOf(a < b); });
    case Op::FLessEqual: return lanewise([](F a, F b) { return maskOf(a <= b); });
    default: return nullptr;
  }
}

// The handler that applies a function of two 16-bit numbers to each half of each lane.
template <typename Function>
Handler halfwise(Function) {
  return [](const Step* step, std::byte* registers) {
    std::array<uint16_t, 2 * kLanes> result;
    for (uint32_t i = 0; i < result.size(); ++i)
      result[i] =
          uint16_t(Function{}(laneOf<uint16_t>(step, registers, 0, i), laneOf<uint16_t>(step, registers, 1, i)));
    std::memcpy(registers + step->result, &result, sizeof result);
    return step + 1;
  };
}

const Step* swizzleBytes(const Step* step, std::byte* registers) {
  const uint64_t pattern = step->immediate;
  return produce<uint32_t>(step, registers, [&](uint32_t lane) {
    const auto pick = [&](uint32_t byte) {
      const uint32_t source = pattern >> 8 * byte & 0xff;
      return (laneOf<uint32_t>(step, registers, 0, lane) >> 8 * (source & 3) & (source > 3 ? 0 : 0xff)) << 8 * byte;
    };
    return pick(0) | pick(1) | pick(2) | pick(3);
  });
}

Handler findPair(Op op) {
  switch (op) {
    case Op::PairAdd: return halfwise([](uint32_t a, uint32_t b) { return a + b; });
    case Op::PairSub: return halfwise([](uint32_t a, uint32_t b) { return a - b; });
    case Op::PairSubSaturateU: return halfwise([](uint32_t a, uint32_t b) { return a > b ? a - b : 0; });
    case Op::PairMul: return halfwise([](uint32_t a, uint32_t b) { return a * b; });
    case Op::PairMulHighU: return halfwise([](uint32_t a, uint32_t b) { return a * b >> 16; });
    case Op::ByteSwizzle: return swizzleBytes;
    default: return nullptr;
  }
}

template <typename S, typename F>
S truncateToInt(F value) {
  constexpr F kLowest = F(std::numeric_limits<S>::min());
  return S(std::fabs(value) < -kLowest ? value : kLowest);
}

// For AArch64, LLVM converts vectors of 64-bit integers to floats by way of doubles, and so rounds twice. Rounding to
// odd first makes that double exact.
template <typename F, typename Integer>
F toReal(Integer value) {
#if defined(__aarch64__)
  if constexpr (sizeof(Integer) > sizeof(F)) {
    constexpr Integer kLow = 0x7ff;
    if (std::fabs(double(value)) >= 0x1p53) value = (value | ((value & kLow) + kLow)) & ~kLow;
  }
#endif
  return F(value);
}

template <typename S, typename F>
Handler findConversionBetween(Op op) {
  switch (op) {
    case Op::IntToFloatS: return lanewise([](S a) { return toReal<F>(a); });
    case Op::IntToFloatU: return lanewise([](std::make_unsigned_t<S> a) { return toReal<F>(a); });
    case Op::FloatToInt: return lanewise([](F a) { return truncateToInt<S>(a); });
    default: return lanewise([](F a) { return truncateToInt<S>(exact::roundEven(a)); });
  }
}

Handler findConversion(Op op, Type integer, Type real) {
  if (isWide(integer))
    return isWide(real) ? findConversionBetween<int64_t, double>(op) : findConversionBetween<int64_t, float>(op);
  return isWide(real) ? findConversionBetween<int32_t, double>(op) : findConversionBetween<int32_t, float>(op);
}

// Operations that only move bits.
template <typename U>
Handler findMove(Op op) {
  switch (op) {
    case Op::Constant:
      return [](const Step* step, std::byte* registers) {
        return produce<U>(step, registers, [&](uint32_t) { return U(step->immediate); });
      };
    case Op::Select: return lanewise([](Mask a, U b, U c) { return a != 0 ? b : c; });
    case Op::Permute:
      return [](const Step* step, std::byte* registers) {
        return produce<U>(step, registers, [&](uint32_t lane) {
          return laneOf<U>(step, registers, 0, step->immediate >> 4 * lane & 15);
        });
      };
    case Op::Shuffle:
      return [](const Step* step, std::byte* registers) {
        return produce<U>(step, registers, [&](uint32_t lane) {
          return laneOf<U>(step, registers, 0, laneOf<uint32_t>(step, registers, 1, lane) & 15);
        });
      };
    default: return lanewise([](U a) { return a; });
  }
}

const Step* laneIndex(const Step* step, std::byte* registers) {
  return produce<uint32_t>(step, registers, [](uint32_t lane) { return lane; });
}

const Step* ballot(const Step* step, std::byte* registers) {
  uint32_t bits = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) bits |= laneOf<Mask>(step, registers, 0, lane) & 1U << lane;
  return produce<uint32_t>(step, registers, [&](uint32_t) { return bits; });
}

const Step* laneBit(const Step* step, std::byte* registers) {
  return produce<Mask>(step, registers, [&](uint32_t lane) {
    return maskOf((laneOf<uint32_t>(step, registers, 0, lane) & 1U << lane) != 0);
  });
}

Handler findBySource(Op op, Type source) {
  switch (source) {
    case Type::Bool: return op == Op::And || op == Op::Or || op == Op::Xor ? findInteger<uint32_t>(op) : nullptr;
    case Type::I32: return has(op, kPacked) ? findPair(op) : findInteger<uint32_t>(op);
    case Type::I64: return findInteger<uint64_t>(op);
    case Type::F32: return findFloat<float>(op);
    case Type::F64: return findFloat<double>(op);
    default: return nullptr;
  }
}

Handler findArithmetic(StepKind kind) {
  switch (kind.op) {
    case Op::Constant:
    case Op::Select:
    case Op::Permute:
    case Op::Shuffle:
    case Op::Bitcast: return isWide(kind.type) ? findMove<uint64_t>(kind.op) : findMove<uint32_t>(kind.op);
    case Op::LaneIndex: return laneIndex;
    case Op::Ballot: return ballot;
    case Op::LaneBit: return laneBit;
    case Op::ExtendS: return lanewise([](int32_t a) { return int64_t{a}; });
    case Op::ExtendU: return lanewise([](uint32_t a) { return uint64_t{a}; });
    case Op::Truncate: return lanewise([](uint64_t a) { return uint32_t(a); });
    case Op::IntToFloatS:
    case Op::IntToFloatU: return findConversion(kind.op, kind.source, kind.type);
    case Op::FloatToInt:
    case Op::FloatRoundToInt: return findConversion(kind.op, kind.type, kind.source);
    case Op::FloatResize:
      return isWide(kind.type) ? lanewise([](float a) { return double{a}; })
                               : lanewise([](double a) { return float(a); });
    case Op::HalfToFloat: return lanewise([](uint32_t a) { return exact::halfToFloat(a); });
    case Op::FloatToHalf: return lanewise([](float a) { return exact::floatToHalf(a); });
    default: return findBySource(kind.op, kind.source);
  }
}

}  // namespace

template <>
ArithmeticSteps ArithmeticSteps::build(CompiledLevel) {
  return {findArithmetic};
}

}  // namespace swivel::ir
