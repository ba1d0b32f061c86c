// Typed values, so that C++ which builds lane IR reads like a shader. Everything goes to Builder::current().
#pragma once

#include <bit>
#include <cstddef>
#include <type_traits>

#include "base/function_ref.hpp"
#include "ir/builder.hpp"

namespace swivel::ir {

template <typename T>
inline constexpr Type kTypeOf = std::is_same_v<T, bool>     ? Type::Bool
                                : std::is_same_v<T, float>  ? Type::F32
                                : std::is_same_v<T, double> ? Type::F64
                                : sizeof(T) == 8            ? Type::I64
                                                            : Type::I32;

// One T in each lane. Assignment renames, as in SSA: use Variable to carry a value out of a branch or round a loop.
template <typename T>
class Value {
  static constexpr bool kFloat = std::is_floating_point_v<T>;
  static constexpr bool kSigned = std::is_signed_v<T>;
  static constexpr Op pick(Op forFloat, Op forSigned, Op forUnsigned) {
    return kFloat ? forFloat : kSigned ? forSigned : forUnsigned;
  }

 public:
  using Scalar = T;
  static constexpr Type kType = kTypeOf<T>;

  Value() = default;
  Value(T constant) : id_(Builder::current().constant(kType, bitsOf(constant))) {}
  static Value fromId(Id id) {
    Value value;
    value.id_ = id;
    return value;
  }
  template <typename... Operands>
  static Value of(Op op, Operands... operands) {
    return fromId(Builder::current().emit(op, kType, {operands.id()...}));
  }

  Id id() const { return id_; }
  bool present() const { return id_ != kNoId; }

  friend Value operator+(Value a, Value b) { return of(kFloat ? Op::FAdd : Op::Add, a, b); }
  friend Value operator-(Value a, Value b) { return of(kFloat ? Op::FSub : Op::Sub, a, b); }
  friend Value operator*(Value a, Value b) { return of(kFloat ? Op::FMul : Op::Mul, a, b); }
  friend Value operator/(Value a, Value b) { return of(pick(Op::FDiv, Op::DivS, Op::DivU), a, b); }
  friend Value operator%(Value a, Value b) { return of(kSigned ? Op::RemS : Op::RemU, a, b); }
  friend Value operator&(Value a, Value b) { return of(Op::And, a, b); }
  friend Value operator|(Value a, Value b) { return of(Op::Or, a, b); }
  friend Value operator^(Value a, Value b) { return of(Op::Xor, a, b); }
  friend Value operator<<(Value a, Value b) { return of(Op::ShiftLeft, a, b); }
  friend Value operator>>(Value a, Value b) { return of(kSigned ? Op::ShiftRightS : Op::ShiftRightU, a, b); }
  friend Value operator-(Value a) { return kFloat ? of(Op::FNeg, a) : Value(T(0)) - a; }
  friend Value operator~(Value a) { return a ^ Value(T(-1)); }
  friend Value operator!(Value a) { return a ^ Value(T(1)); }

  friend Value<bool> operator==(Value a, Value b) { return compare(kFloat ? Op::FEqual : Op::Equal, a, b); }
  friend Value<bool> operator!=(Value a, Value b) { return compare(kFloat ? Op::FNotEqual : Op::NotEqual, a, b); }
  friend Value<bool> operator<(Value a, Value b) { return compare(pick(Op::FLess, Op::LessS, Op::LessU), a, b); }
  friend Value<bool> operator<=(Value a, Value b) {
    return compare(pick(Op::FLessEqual, Op::LessEqualS, Op::LessEqualU), a, b);
  }
  friend Value<bool> operator>(Value a, Value b) { return b < a; }
  friend Value<bool> operator>=(Value a, Value b) { return b <= a; }

  friend Value min(Value a, Value b) { return of(pick(Op::FMin, Op::MinS, Op::MinU), a, b); }
  friend Value max(Value a, Value b) { return of(pick(Op::FMax, Op::MaxS, Op::MaxU), a, b); }
  // A NaN becomes `low`.
  friend Value clamp(Value a, Value low, Value high) { return min(max(a, low), high); }
  friend Value abs(Value a) { return kFloat ? of(Op::FAbs, a) : max(a, -a); }
  friend Value select(Value<bool> condition, Value a, Value b) { return of(Op::Select, condition, a, b); }
  friend Value fma(Value a, Value b, Value c) { return of(Op::Fma, a, b, c); }
  friend Value sqrt(Value a) { return of(Op::Sqrt, a); }
  friend Value floor(Value a) { return of(Op::Floor, a); }
  friend Value ceil(Value a) { return of(Op::Ceil, a); }
  friend Value trunc(Value a) { return of(Op::Trunc, a); }
  friend Value roundEven(Value a) { return of(Op::RoundEven, a); }

 private:
  static Value<bool> compare(Op op, Value a, Value b) { return Value<bool>::of(op, a, b); }
  static uint64_t bitsOf(T constant) {
    if constexpr (sizeof(T) == 8) return std::bit_cast<uint64_t>(constant);
    if constexpr (sizeof(T) == 4) return std::bit_cast<uint32_t>(constant);
    if constexpr (sizeof(T) == 1) return constant;
  }

  Id id_ = kNoId;
};

using Bool = Value<bool>;
using Int = Value<int32_t>;
using UInt = Value<uint32_t>;
using Long = Value<int64_t>;
using ULong = Value<uint64_t>;
using Float = Value<float>;
using Double = Value<double>;
using Address = ULong;

// The same bits as another type of the same width.
template <typename To, typename From>
To as(From value) {
  static_assert(sizeof(typename To::Scalar) == sizeof(typename From::Scalar));
  return To::kType == From::kType ? To::fromId(value.id()) : To::of(Op::Bitcast, value);
}

// As a C++ cast. From a float, only signed integers are exact over their whole range.
template <typename To, typename From>
To convert(From value) {
  using Source = typename From::Scalar;
  using Target = typename To::Scalar;
  if constexpr (To::kType == From::kType) {
    return To::fromId(value.id());
  } else if constexpr (std::is_same_v<Source, bool>) {
    return select(value, To(1), To(0));
  } else if constexpr (std::is_floating_point_v<Source>) {
    return To::of(std::is_floating_point_v<Target> ? Op::FloatResize : Op::FloatToInt, value);
  } else if constexpr (std::is_floating_point_v<Target>) {
    return To::of(std::is_signed_v<Source> ? Op::IntToFloatS : Op::IntToFloatU, value);
  } else {
    return To::of(sizeof(Target) == 4 ? Op::Truncate : std::is_signed_v<Source> ? Op::ExtendS : Op::ExtendU, value);
  }
}

// For a float that was put together from bits or chosen from data, but is the result of arithmetic.
inline Float canonical(Float value) { return Float::of(Op::Canonicalize, value); }
// As as<UInt>(), where the bits of a NaN cannot matter. That saves making it canonical.
inline UInt bitsUnlessNan(Float value) { return as<UInt>(Float::of(Op::AnyNan, value)); }

inline Int roundToInt(Float value) { return Int::of(Op::FloatRoundToInt, value); }
inline Float halfToFloat(UInt bits) { return Float::of(Op::HalfToFloat, bits); }
inline UInt floatToHalf(Float value) { return UInt::of(Op::FloatToHalf, value); }

inline Address parameter(uint32_t index) {
  return Address::fromId(Builder::current().emit(Op::Parameter, Type::I64, {}, index));
}
inline Address allocate(uint32_t bytes) { return Address::fromId(Builder::current().allocate(bytes)); }

// Lanes

inline UInt laneIndex() { return UInt::of(Op::LaneIndex); }
inline Bool activeMask() { return Bool::of(Op::ActiveMask); }
inline UInt ballot(Bool value) { return UInt::of(Op::Ballot, value); }
inline Bool laneBit(UInt bits) { return Bool::of(Op::LaneBit, bits); }
// Over the active lanes.
inline Bool any(Bool value) { return ballot(value & activeMask()) != 0U; }
inline Bool all(Bool value) { return !any(!value); }

template <typename V>
V varying(V value) {
  return V::of(Op::Varying, value);
}

template <typename V>
V shuffle(V value, UInt lane) {
  return V::of(Op::Shuffle, value, lane);
}

// Lane i takes lane source(i).
template <typename V, typename Source>
V permute(V value, Source source) {
  uint64_t pattern = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) pattern |= uint64_t(source(lane) & 15U) << (4 * lane);
  return V::fromId(Builder::current().emit(Op::Permute, V::kType, {value.id()}, pattern));
}

// Memory

// base + offset + displacement. Accesses are fastest when the base is uniform; those that differ only in their
// displacement are combined.
struct Pointer {
  Address base;
  UInt offset = 0U;
  uint64_t displacement = 0;

  Pointer operator+(size_t bytes) const { return {base, offset, displacement + bytes}; }
  Pointer operator+(UInt bytes) const { return {base, offset + bytes, displacement}; }
};

// For the typed accesses below.
Id emitAccess(Op op, Type type, uint8_t bytes, uint8_t flags, Pointer at, Bool guard, Id value = kNoId,
              Id comparator = kNoId);

template <typename V>
V load(Pointer from, Memory memory = Memory::Mutable, Bool guard = true, uint8_t bytes = sizeof(typename V::Scalar)) {
  return V::fromId(emitAccess(Op::Load, V::kType, bytes, uint8_t(memory), from, guard));
}

template <typename V>
V loadInvariant(Pointer from) {
  return load<V>(from, Memory::Invariant);
}

template <typename V>
void store(Pointer to, V value, Bool guard = true, uint8_t bytes = sizeof(typename V::Scalar)) {
  emitAccess(Op::Store, Type::Void, bytes, 0, to, guard, value.id());
}

// Inactive lanes store too.
template <typename V>
void storeAllLanes(Pointer to, V value) {
  emitAccess(Op::Store, Type::Void, sizeof(typename V::Scalar), kIgnoresMask, to, true, value.id());
}

template <typename V>
V atomic(AtomicOp op, Pointer at, V value, Bool guard = true, V comparator = {}, bool shared = true) {
  const auto flags = uint8_t(uint8_t(op) | (shared ? 0 : kUnshared));
  return V::fromId(
      emitAccess(Op::Atomic, V::kType, sizeof(typename V::Scalar), flags, at, guard, value.id(), comparator.id()));
}

// `address` is uniform, and need not be mapped.
inline void prefetch(Address address, uint64_t displacement = 0) {
  Builder::current().emit(Op::Prefetch, Type::Void, {address.id()}, displacement);
}

inline void call(Address hostFunction, ULong a, ULong b, ULong c) {
  Builder::current().emit(Op::Call, Type::Void, {hostFunction.id(), a.id(), b.id(), c.id()});
}

// Control flow

template <typename V>
class Variable {
 public:
  Variable() : index_(Builder::current().addVariable(V::kType)) {}
  explicit Variable(V initial) : Variable() { set(initial); }

  V get() const { return V::fromId(Builder::current().emit(Op::Read, V::kType, {}, index_)); }
  void set(V value) const { Builder::current().emit(Op::Write, Type::Void, {value.id()}, index_); }

 private:
  uint32_t index_;
};

// Breaks out of an enclosing block or loop.
struct Exit {
  Id construct;
  void takeIf(Bool condition) const { Builder::current().emit(Op::Break, Type::Void, {condition.id()}, construct); }
  void take() const { takeIf(true); }
};

// With a constant condition, only the side taken is built.
void ifThen(Bool condition, FunctionRef<void()> body);
void ifElse(Bool condition, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse);
// The same, for a condition that nearly always holds.
void ifLikely(Bool condition, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse);
// As ifThen(), for a condition that holds in at least one active lane.
void forLanes(Bool condition, FunctionRef<void()> body);
void block(FunctionRef<void(Exit)> body);
void loop(FunctionRef<void(Exit)> body);
// A run-time loop from 0 to count - 1.
void repeat(UInt count, FunctionRef<void(UInt index)> body);

}  // namespace swivel::ir
