// Conversions between types.
#include "shader/spirv/conversion.hpp"

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;

Scalar magnitude(Scalar number) { return apply(Op::FAbs, number); }

// What arithmetic on this type works in.
ir::Type workingType(const Type& leaf) { return leaf.isHalf() ? ir::Type::F32 : carrierOf(leaf); }

// The bits of a rounded float, stepped back if rounding took it away from zero.
Scalar towardZero(Scalar roundedBits, Scalar rounded, Scalar exact) {
  return roundedBits - toBits(isLess(magnitude(exact), magnitude(rounded)));
}

// An inexact result gets an odd last bit, so that rounding it again to a half is as good as rounding once.
Scalar toFloatRoundingToOdd(Scalar exact) {
  const Scalar nearest = cast(Op::FloatResize, ir::Type::F32, exact);
  const Scalar widened = cast(Op::FloatResize, ir::Type::F64, nearest);
  return fromBits(towardZero(toBits(nearest), widened, exact) | toBits(!isEqual(widened, exact)), ir::Type::F32);
}

Scalar convertFloat(Scalar number, const Type& to, bool roundsTowardZero) {
  if (!to.isHalf()) return number.type() == carrierOf(to) ? number : cast(Op::FloatResize, carrierOf(to), number);
  const Scalar single = number.width() == 64 ? toFloatRoundingToOdd(number) : number;
  const Scalar half = narrow(single, to);
  return roundsTowardZero ? towardZero(half, widen(half, to, false), single) : half;
}

// Negative numbers give zero.
Scalar floatToUnsigned(Scalar number, ir::Type to) {
  const Scalar topBit = Scalar::constant(to, to == ir::Type::I64 ? uint64_t{1} << 63 : uint64_t{1} << 31);
  const Scalar threshold = number.like(to == ir::Type::I64 ? 0x1p63 : 0x1p31);
  return select(isLess(number, threshold), cast(Op::FloatToInt, to, apply(Op::FMax, number, number.like(0))),
                cast(Op::FloatToInt, to, number - threshold) | topBit);
}

Scalar quantizeToHalf(Scalar number) {
  constexpr uint32_t kExponent = 0x7c00;
  constexpr uint32_t kSign = 0x8000;
  const ir::UInt half = ir::floatToHalf(number.as<ir::Float>());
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

std::optional<Scalars> evaluateConversion(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpConvertFToU:
      return convert(operation, false, [](Scalar a, ir::Type to) { return floatToUnsigned(a, to); });
    case spv::OpConvertFToS: return convert(operation, Op::FloatToInt);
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
        return convertFloat(number, operation.type().component(), mode == spv::FPRoundingModeRTZ);
      });
    }
    case spv::OpQuantizeToF16: return map(operation.operand(0), quantizeToHalf);
    case spv::OpBitcast: return bitcast(operation);
    default: return {};
  }
}

}  // namespace swivel::shader::spirv
