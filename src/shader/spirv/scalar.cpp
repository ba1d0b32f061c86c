#include "shader/spirv/scalar.hpp"

#include <cmath>
#include <stdexcept>

namespace swivel::shader::spirv {
namespace {

using ir::Op;

Scalar emit(Op op, ir::Type type, std::initializer_list<ir::Id> operands) {
  return Scalar(ir::Builder::current().emit(op, type, operands));
}

// Booleans are moved between lanes as integers.
Scalar move(Scalar value, FunctionRef<Scalar(Scalar)> how) {
  return value.type() == ir::Type::Bool ? fromBits(how(toBits(value)), ir::Type::Bool) : how(value);
}

}  // namespace

Scalar Scalar::constant(ir::Type type, uint64_t bits) {
  return Scalar(ir::Builder::current().constant(type == ir::Type::Void ? ir::Type::I32 : type, bits));
}

ir::Type Scalar::type() const { return ir::Builder::current().typeOf(id_); }
std::optional<uint64_t> Scalar::bits() const { return ir::Builder::current().constantBits(id_); }

void Scalar::expectType(ir::Type expected) const {
  if (present() && type() != expected) throw std::logic_error("an operand has the wrong type");
}

Scalar Scalar::like(double number) const {
  if (type() == ir::Type::F32) return ir::Float(float(number));
  if (type() == ir::Type::F64) return ir::Double(number);
  if (std::abs(number) > UINT32_MAX) throw std::logic_error("an operand is an integer, but must be a float");
  return withBits(uint64_t(int64_t(number)));
}

Scalar apply(Op op, Scalar a) { return emit(op, a.type(), {a.id()}); }
Scalar apply(Op op, Scalar a, Scalar b) { return emit(op, a.type(), {a.id(), b.id()}); }
ir::Bool compare(Op op, Scalar a, Scalar b) { return ir::Bool::of(op, a, b); }
Scalar cast(Op op, ir::Type to, Scalar a) { return emit(op, to, {a.id()}); }

Scalar operator+(Scalar a, Scalar b) { return apply(a.isFloat() ? Op::FAdd : Op::Add, a, b); }
Scalar operator-(Scalar a, Scalar b) { return apply(a.isFloat() ? Op::FSub : Op::Sub, a, b); }
Scalar operator*(Scalar a, Scalar b) { return apply(a.isFloat() ? Op::FMul : Op::Mul, a, b); }
Scalar operator-(Scalar a) { return a.isFloat() ? apply(Op::FNeg, a) : a.like(0) - a; }

Scalar select(ir::Bool condition, Scalar a, Scalar b) {
  return emit(Op::Select, a.type(), {condition.id(), a.id(), b.id()});
}

Scalar fma(Scalar a, Scalar b, Scalar c) { return emit(Op::Fma, a.type(), {a.id(), b.id(), c.id()}); }

ir::Bool isEqual(Scalar a, Scalar b) {
  if (a.type() == ir::Type::Bool) return !(a ^ b).as<ir::Bool>();
  return compare(a.isFloat() ? Op::FEqual : Op::Equal, a, b);
}

ir::Bool isLess(Scalar a, Scalar b) { return compare(a.isFloat() ? Op::FLess : Op::LessS, a, b); }
ir::Bool isNan(Scalar a) { return compare(Op::FNotEqual, a, a); }
Scalar canonicalized(Scalar a) { return a.isFloat() ? apply(Op::Canonicalize, a) : a; }
Scalar minNumber(Scalar a, Scalar b) { return canonicalized(select(isNan(b), a, apply(Op::FMin, a, b))); }
Scalar maxNumber(Scalar a, Scalar b) { return canonicalized(select(isNan(b), a, apply(Op::FMax, a, b))); }

Scalar commutativeMin(Scalar a, Scalar b) {
  return select(isEqual(a, b), fromBits(toBits(a) | toBits(b), a.type()), minNumber(a, b));
}

Scalar commutativeMax(Scalar a, Scalar b) {
  return select(isEqual(a, b), fromBits(toBits(a) & toBits(b), a.type()), maxNumber(a, b));
}

Scalar resize(Scalar integer, ir::Type to, bool isSigned) {
  if (integer.type() == to) return integer;
  return cast(to == ir::Type::I32 ? Op::Truncate : isSigned ? Op::ExtendS : Op::ExtendU, to, integer);
}

Scalar signExtend(Scalar integer, uint32_t bits) {
  const uint32_t spare = integer.width() - bits;
  return spare == 0 ? integer : apply(Op::ShiftRightS, integer << spare, integer.withBits(spare));
}

Scalar toBits(Scalar value) {
  if (value.type() == ir::Type::Bool) return ir::convert<ir::UInt>(value.as<ir::Bool>());
  return value.isFloat() ? cast(Op::Bitcast, value.width() == 64 ? ir::Type::I64 : ir::Type::I32, value) : value;
}

Scalar fromBits(Scalar bits, ir::Type to) {
  if (to == ir::Type::Bool) return compare(Op::NotEqual, bits, bits.like(0));
  return to == ir::Type::F32 || to == ir::Type::F64 ? cast(Op::Bitcast, to, bits) : bits;
}

Scalar join(ir::UInt low, ir::UInt high, ir::Type to) {
  return fromBits(resize(low, ir::Type::I64) | resize(high, ir::Type::I64) << 32, to);
}

ir::UInt wordOf(Scalar value, uint32_t word) {
  const Scalar bits = toBits(value);
  return resize(word == 0 ? bits : bits >> 32, ir::Type::I32).as<ir::UInt>();
}

Scalar permute(Scalar value, FunctionRef<uint32_t(uint32_t)> source) {
  uint64_t pattern = 0;
  for (uint32_t lane = 0; lane < ir::kLanes; ++lane) pattern |= uint64_t{source(lane) % ir::kLanes} << (4 * lane);
  return move(value, [&](Scalar moved) {
    return Scalar(ir::Builder::current().emit(Op::Permute, moved.type(), {moved.id()}, pattern));
  });
}

Scalar shuffle(Scalar value, ir::UInt lane) {
  return move(value, [&](Scalar moved) { return apply(Op::Shuffle, moved, lane); });
}

Scalars concatenate(Scalars first, ScalarSpan second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace swivel::shader::spirv
