// Conversions between types.
#include "shader/spirv/conversion.hpp"

#include <cmath>

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;

Scalar magnitude(Scalar number) { return apply(Op::FAbs, number); }

// The lane IR type that arithmetic on this type uses.
ir::Type workingType(const Type& leaf) { return leaf.isHalf() ? ir::Type::F32 : carrierOf(leaf); }

// The bits of a rounded float, stepped back if rounding took it away from zero.
Scalar towardZero(Scalar roundedBits, Scalar rounded, Scalar exact) {
  return roundedBits - toBits(isLess(magnitude(exact), magnitude(rounded)));
}

// Rounds to odd, which avoids double rounding when the result is then rounded to a half.
Scalar toFloatRoundingToOdd(Scalar exact) {
  const Scalar nearest = cast(Op::FloatResize, ir::Type::F32, exact);
  const Scalar widened = cast(Op::FloatResize, ir::Type::F64, nearest);
  return canonicalized(
      fromBits(towardZero(toBits(nearest), widened, exact) | toBits(!isEqual(widened, exact)), ir::Type::F32));
}

Scalar convertFloat(Scalar number, const Type& to, bool roundsTowardZero) {
  if (!to.isHalf()) return number.type() == carrierOf(to) ? number : cast(Op::FloatResize, carrierOf(to), number);
  const Scalar single = number.width() == 64 ? toFloatRoundingToOdd(number) : number;
  const Scalar half = narrow(single, to);
  return roundsTowardZero ? towardZero(half, widen(half, to, false), single) : half;
}

// The next two saturate, and give zero for a NaN.
Scalar floatToSigned(Scalar number, const Type& to) {
  const double end = std::ldexp(1, int(to.bits) - 1);
  // Lane IR already gives the most negative integer for what does not fit.
  const Scalar raised = to.bits < 32 ? apply(Op::FMax, number, number.like(-end)) : number;
  const Scalar whole = cast(Op::FloatToInt, carrierOf(to), raised);
  return select(compare(Op::FLessEqual, number.like(end), number), whole.withBits(lowBits(to.bits - 1)),
                select(isEqual(number, number), whole, whole.like(0)));
}

Scalar floatToUnsigned(Scalar number, const Type& to) {
  const Scalar end = number.like(std::ldexp(1, int(to.bits)));
  Scalar raised = apply(Op::FMax, number, number.like(0));
  // Only a double has a fraction where the next step subtracts.
  if (number.width() > to.bits && to.bits == 32) raised = apply(Op::Trunc, raised);
  // The upper half of the range has the bits of the negative numbers.
  const Scalar wrapped = to.bits < 32 ? raised : select(isLess(raised, end * end.like(0.5)), raised, raised - end);
  const Scalar whole = cast(Op::FloatToInt, carrierOf(to), wrapped);
  return select(isLess(raised, end), whole, whole.withBits(lowBits(to.bits)));
}

Scalars floatsToIntegers(const Operation& operation, Scalar (*function)(Scalar, const Type&)) {
  const Type& to = operation.type().component();
  return operation.result(map(operation.numbers(0), [&](Scalar number) { return function(number, to); }));
}

Scalar quantizeToHalf(Scalar number) {
  constexpr uint32_t kExponent = 0x7c00;
  constexpr uint32_t kSign = 0x8000;
  const ir::UInt half = ir::floatToHalf(canonicalized(number).as<ir::Float>());
  return ir::halfToFloat(select((half & kExponent) == 0U, half & kSign, half));
}

Scalars bitcast(const Operation& operation) {
  const Type& to = operation.type().component();
  const Scalars pieces =
      regroupBits(map(operation.operand(0), toBits), operation.operandType(0).component().bytes * 8, to.bytes * 8);
  return map(pieces, [&](Scalar bits) { return fromBits(bits, carrierOf(to)); });
}

Scalars convert(const Operation& operation, bool isSigned, FunctionRef<Scalar(Scalar, ir::Type)> function) {
  const ir::Type to = workingType(operation.type().component());
  return operation.result(map(operation.numbers(0, isSigned), [&](Scalar number) { return function(number, to); }));
}

Scalars convert(const Operation& operation, Op op) {
  return convert(operation, op == Op::IntToFloatS, [op](Scalar number, ir::Type to) { return cast(op, to, number); });
}

Scalars resizeIntegers(const Operation& operation, bool isSigned) {
  return convert(operation, isSigned, [=](Scalar number, ir::Type to) { return resize(number, to, isSigned); });
}

std::optional<Scalars> convertAs(spv::Op op, const Operation& operation) {
  switch (op) {
    case spv::OpConvertFToU: return floatsToIntegers(operation, floatToUnsigned);
    case spv::OpConvertFToS: return floatsToIntegers(operation, floatToSigned);
    case spv::OpConvertSToF: return convert(operation, Op::IntToFloatS);
    case spv::OpConvertUToF: return convert(operation, Op::IntToFloatU);
    case spv::OpConvertPtrToU:
    case spv::OpConvertUToPtr:
    case spv::OpUConvert: return resizeIntegers(operation, false);
    case spv::OpSConvert: return resizeIntegers(operation, true);
    case spv::OpFConvert: {
      const auto mode =
          operation.module().decorations().find(operation.instruction().result, spv::DecorationFPRoundingMode);
      return map(operation.numbers(0), [&](Scalar number) {
        return convertFloat(canonicalized(number), operation.type().component(), mode == spv::FPRoundingModeRTZ);
      });
    }
    case spv::OpQuantizeToF16: return map(operation.operand(0), quantizeToHalf);
    case spv::OpConvertUToAccelerationStructureKHR:
    case spv::OpBitcast: return bitcast(operation);
    default: return {};
  }
}

spv::Op conversionBetween(const Type& from, const Type& to) {
  if (from.kind == Type::Kind::Float) {
    if (to.kind == Type::Kind::Float) return spv::OpFConvert;
    return to.isSigned ? spv::OpConvertFToS : spv::OpConvertFToU;
  }
  if (to.kind == Type::Kind::Float) return from.isSigned ? spv::OpConvertSToF : spv::OpConvertUToF;
  return from.isSigned ? spv::OpSConvert : spv::OpUConvert;
}

}  // namespace

Scalars regroupBits(ScalarSpan pieces, uint32_t fromBits, uint32_t toBits) {
  const ir::Type carrier = toBits == 64 ? ir::Type::I64 : ir::Type::I32;
  Scalars result;
  for (uint32_t start = 0; start < pieces.size() * fromBits; start += toBits) {
    Scalar bits = resize(pieces[start / fromBits] >> start % fromBits, carrier);
    for (uint32_t filled = fromBits; filled < toBits; filled += fromBits) {
      bits = bits | resize(pieces[(start + filled) / fromBits], carrier) << filled;
    }
    result.push_back(toBits < fromBits && toBits < 32 ? bits & bits.withBits(lowBits(toBits)) : bits);
  }
  return result;
}

std::optional<Scalars> evaluateConversion(const Operation& operation) { return convertAs(operation.op(), operation); }

Scalars convertComponents(const Operation& operation) {
  const Type& from = operation.operandType(0).component();
  const Type& to = operation.type().component();
  if (from.kind == to.kind && from.bits == to.bits) return operation.operand(0);
  return convertAs(conversionBetween(from, to), operation).value();
}

}  // namespace swivel::shader::spirv
