// A lane IR value whose type is known only when the shader is built.
#pragma once

#include <span>
#include <vector>

#include "ir/values.hpp"

namespace swivel::shader::spirv {

constexpr uint64_t lowBits(uint32_t count) { return count >= 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1; }

class Scalar {
 public:
  Scalar() = default;
  template <typename T>
  Scalar(ir::Value<T> value) : id_(value.id()) {}
  explicit Scalar(ir::Id id) : id_(id) {}
  // Void counts as I32.
  static Scalar constant(ir::Type type, uint64_t bits);

  ir::Id id() const { return id_; }
  bool present() const { return id_ != ir::kNoId; }
  // Throws std::logic_error if it has another type, as the builder would.
  template <typename V>
  V as() const {
    expectType(V::kType);
    return V::fromId(id_);
  }

  ir::Type type() const;
  bool isFloat() const { return type() == ir::Type::F32 || type() == ir::Type::F64; }
  uint32_t width() const { return type() == ir::Type::I64 || type() == ir::Type::F64 ? 64 : 32; }
  // Empty unless it is a constant.
  std::optional<uint64_t> bits() const;

  // Constants of the same type.
  Scalar like(double number) const;
  Scalar withBits(uint64_t bits) const { return constant(type(), bits); }

 private:
  void expectType(ir::Type expected) const;

  ir::Id id_ = ir::kNoId;
};

using Scalars = std::vector<Scalar>;
using ScalarSpan = std::span<const Scalar>;

// The result has the type of `a`.
Scalar apply(ir::Op op, Scalar a);
Scalar apply(ir::Op op, Scalar a, Scalar b);
ir::Bool compare(ir::Op op, Scalar a, Scalar b);
Scalar cast(ir::Op op, ir::Type to, Scalar a);

Scalar operator+(Scalar a, Scalar b);
Scalar operator-(Scalar a, Scalar b);
Scalar operator*(Scalar a, Scalar b);
Scalar operator-(Scalar a);
inline Scalar operator/(Scalar a, Scalar b) { return apply(ir::Op::FDiv, a, b); }
inline Scalar operator&(Scalar a, Scalar b) { return apply(ir::Op::And, a, b); }
inline Scalar operator|(Scalar a, Scalar b) { return apply(ir::Op::Or, a, b); }
inline Scalar operator^(Scalar a, Scalar b) { return apply(ir::Op::Xor, a, b); }
inline Scalar operator~(Scalar a) { return a ^ a.withBits(~uint64_t{0}); }
inline Scalar operator<<(Scalar a, uint32_t count) { return apply(ir::Op::ShiftLeft, a, a.withBits(count)); }
inline Scalar operator>>(Scalar a, uint32_t count) { return apply(ir::Op::ShiftRightU, a, a.withBits(count)); }

Scalar select(ir::Bool condition, Scalar a, Scalar b);
Scalar fma(Scalar a, Scalar b, Scalar c);
// For any type.
ir::Bool isEqual(Scalar a, Scalar b);
// Integers count as signed.
ir::Bool isLess(Scalar a, Scalar b);
ir::Bool isNan(Scalar a);
// Canonicalises a float's NaN, as arithmetic does. Other types are unchanged.
Scalar canonicalized(Scalar a);
// With one NaN, these give the other operand.
Scalar minNumber(Scalar a, Scalar b);
Scalar maxNumber(Scalar a, Scalar b);
// These also take -0 as less than +0, so that they commute.
Scalar commutativeMin(Scalar a, Scalar b);
Scalar commutativeMax(Scalar a, Scalar b);

// Converts between I32 and I64.
Scalar resize(Scalar integer, ir::Type to, bool isSigned = false);
Scalar signExtend(Scalar integer, uint32_t bits);
// The same bits as an integer, with 0 or 1 for a boolean, and back.
Scalar toBits(Scalar value);
Scalar fromBits(Scalar bits, ir::Type to);
// A 64-bit value from its halves.
Scalar join(ir::UInt low, ir::UInt high, ir::Type to);
// The low (0) or high (1) 32 bits of a value.
ir::UInt wordOf(Scalar value, uint32_t word);

// As ir::permute() and ir::shuffle().
Scalar permute(Scalar value, FunctionRef<uint32_t(uint32_t)> source);
Scalar shuffle(Scalar value, ir::UInt lane);

template <typename Function>
Scalars map(ScalarSpan a, Function function) {
  Scalars results(a.size());
  for (size_t i = 0; i < a.size(); ++i) results[i] = function(a[i]);
  return results;
}

// An operand after the first that is shorter repeats its last scalar.
inline Scalar broadcast(ScalarSpan scalars, size_t index) {
  return index < scalars.size() ? scalars[index] : scalars.back();
}

template <typename Function>
Scalars map(ScalarSpan a, ScalarSpan b, Function function) {
  Scalars results(a.size());
  for (size_t i = 0; i < a.size(); ++i) results[i] = function(a[i], broadcast(b, i));
  return results;
}

template <typename Function>
Scalars map(ScalarSpan a, ScalarSpan b, ScalarSpan c, Function function) {
  Scalars results(a.size());
  for (size_t i = 0; i < a.size(); ++i) results[i] = function(a[i], broadcast(b, i), broadcast(c, i));
  return results;
}

Scalars concatenate(Scalars first, ScalarSpan second);

}  // namespace swivel::shader::spirv
