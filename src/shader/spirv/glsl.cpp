#include "shader/spirv/glsl.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "base/errors.hpp"
#include "base/variant.hpp"
#include "ir/maths.hpp"
#include "shader/spirv/algebra.hpp"
#include "shader/spirv/conversion.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;

constexpr bool kSigned = true;

Scalars unary(const Operation& operation, Scalar (*function)(Scalar), bool isSigned = false) {
  return map(operation.numbers(0, isSigned), function);
}
Scalars unary(const Operation& operation, Op op) {
  return map(operation.numbers(0), [op](Scalar x) { return apply(op, x); });
}
Scalars binary(const Operation& operation, Scalar (*function)(Scalar, Scalar), bool isSigned = false) {
  return map(operation.numbers(0, isSigned), operation.numbers(1, isSigned), function);
}
Scalars ternary(const Operation& operation, Scalar (*function)(Scalar, Scalar, Scalar), bool isSigned = false) {
  return map(operation.numbers(0, isSigned), operation.numbers(1, isSigned), operation.numbers(2, isSigned), function);
}
// How far a variant's functions err. Vulkan allows sin and cos an absolute 2^-11, the inverse functions 4,096 ULP, and
// the others 3 ULP and 2 more for each unit of the exponent.
struct Error {
  float absolute = 0;
  float relative = 0;

  ir::Float addTo(ir::Float exact) const {
    const float direction = variant().rounding;
    return direction == 0 ? exact : fma(exact, 1 + direction * relative, direction * absolute);
  }
};
constexpr Error kSineError{.absolute = 0x1p-11F};
constexpr Error kAngleError{.relative = 0x1p-11F};
constexpr Error kExponentialError{.relative = 0x1p-19F};

Scalars elementary(const Operation& operation, ir::Float (*function)(ir::Float), Error error = kExponentialError) {
  return map(operation.numbers(0), [=](Scalar x) { return error.addTo(function(x.as<ir::Float>())); });
}
Scalars elementary(const Operation& operation, ir::Float (*function)(ir::Float, ir::Float),
                   Error error = kExponentialError) {
  return map(operation.numbers(0), operation.numbers(1),
             [=](Scalar x, Scalar y) { return error.addTo(function(x.as<ir::Float>(), y.as<ir::Float>())); });
}

// A constant operand goes second, so that it is returned if the other is a NaN: shaders written for GPUs rely on
// max(0.0, NaN) being 0.
template <Op op>
Scalar minOrMax(Scalar a, Scalar b) {
  return a.bits() ? apply(op, b, a) : apply(op, a, b);
}

template <Op minimum, Op maximum>
Scalar clamp(Scalar x, Scalar low, Scalar high) {
  return apply(minimum, apply(maximum, x, low), high);
}

Scalar clampFloat(Scalar x, double low, double high) { return clamp<Op::FMin, Op::FMax>(x, x.like(low), x.like(high)); }

Scalar sign(Scalar x) {
  return select(isLess(x.like(0), x), x.like(1), select(isLess(x, x.like(0)), x.like(-1), canonicalized(x)));
}
Scalar mix(Scalar x, Scalar y, Scalar a) { return fma(a, y, fma(-a, x, x)); }
Scalar step(Scalar edge, Scalar x) { return select(isLess(x, edge), x.like(0), x.like(1)); }
Scalar inverseSqrt(Scalar x) { return x.like(1) / apply(Op::Sqrt, x); }

Scalar smoothStep(Scalar low, Scalar high, Scalar x) {
  const Scalar t = clampFloat((x - low) / (high - low), 0, 1);
  return t * t * fma(t, t.like(-2), t.like(3));
}

// The factor is rounded to the result's type first.
Scalars scaleBy(const Operation& operation, double factor) {
  const Type& leaf = operation.type().component();
  const Scalars numbers = operation.numbers(0);
  return scale(numbers, widen(narrow(numbers[0].like(factor), leaf), leaf, false));
}

// Exponents

struct FloatEncoding {
  explicit FloatEncoding(Scalar number)
      : fractionBits(number.width() == 64 ? 52 : 23), bias(number.width() == 64 ? 1023 : 127), type(number.type()) {}

  Scalar powerOfTwo(ir::Int exponent) const {
    return fromBits(resize(exponent + bias, type == ir::Type::F64 ? ir::Type::I64 : ir::Type::I32) << fractionBits,
                    type);
  }

  uint32_t fractionBits;
  int32_t bias;
  ir::Type type;
};

// ldexp(), as three multiplications by powers of two that are all normal numbers.
Scalar scaleByPowerOfTwo(Scalar x, Scalar exponent) {
  const FloatEncoding encoding(x);
  const Scalar reach = exponent.like(3 * (encoding.bias - 2));
  const auto whole = resize(clamp<Op::MinS, Op::MaxS>(exponent, -reach, reach), ir::Type::I32).as<ir::Int>();
  const ir::Int last = min(max(whole, 1 - encoding.bias), encoding.bias);
  const ir::Int first = (whole - last) >> ir::Int(1);
  return x * encoding.powerOfTwo(first) * encoding.powerOfTwo(whole - last - first) * encoding.powerOfTwo(last);
}

// frexp(). Zeros, infinities and NaNs are returned unchanged, with an exponent of zero.
std::pair<Scalar, Scalar> splitExponent(Scalar x) {
  const FloatEncoding encoding(x);
  const auto boost = int32_t(encoding.fractionBits + 1);
  const ir::Bool denormal = isLess(apply(Op::FAbs, x), encoding.powerOfTwo(1 - encoding.bias));
  const Scalar bits = toBits(select(denormal, x * encoding.powerOfTwo(boost), x));
  const Scalar field = bits & bits.like(2 * encoding.bias + 1) << encoding.fractionBits;
  const ir::Int exponent = ir::as<ir::Int>(wordOf(field >> encoding.fractionBits, 0)) - (encoding.bias - 1) -
                           select(denormal, ir::Int(boost), ir::Int(0));
  const ir::Bool unchanged = isEqual(x, x.like(0)) | !isLess(apply(Op::FAbs, x), x.like(HUGE_VAL));
  return {canonicalized(select(unchanged, x, fromBits((bits ^ field) | toBits(x.like(0.5)), x.type()))),
          select(unchanged, ir::Int(0), exponent)};
}

std::pair<Scalar, Scalar> splitFraction(Scalar x) {
  const Scalar whole = apply(Op::Trunc, x);
  const Scalar magnitude = select(isEqual(x, whole), x.like(0), apply(Op::FAbs, x - whole));
  return {canonicalized(fromBits(toBits(magnitude) | (toBits(x) & toBits(x.like(-0.0))), x.type())), whole};
}

// The second part goes through a pointer, or follows the first in a struct.
Scalars split(const Operation& operation, std::pair<Scalar, Scalar> (*function)(Scalar), ir::Bool mayStore) {
  const bool throughPointer = operation.operandCount() == 2;
  const Type& secondType = throughPointer ? *operation.operandType(1).element : operation.type().child(1);
  Scalars firsts;
  Scalars seconds;
  for (const Scalar x : operation.numbers(0)) {
    const auto [first, second] = function(x);
    firsts.push_back(first);
    seconds.push_back(second.isFloat() ? second : resize(second, carrierOf(secondType.component()), kSigned));
  }
  if (!throughPointer) return concatenate(firsts, seconds);
  operation.place(1)->store(narrow(seconds, secondType), mayStore);
  return firsts;
}

// Packing

Scalars packNormalized(const Operation& operation, uint32_t bits, bool isSigned) {
  const auto largest = double(lowBits(isSigned ? bits - 1 : bits));
  return regroupBits(map(operation.numbers(0),
                         [&](Scalar x) {
                           const Scalar scaled = clampFloat(x, isSigned ? -1 : 0, 1) * x.like(largest);
                           return ir::roundToInt(scaled.as<ir::Float>()) & int32_t(lowBits(bits));
                         }),
                     bits, 32);
}

Scalars unpackNormalized(const Operation& operation, uint32_t bits, bool isSigned) {
  const auto largest = float(lowBits(isSigned ? bits - 1 : bits));
  return map(regroupBits(operation.operand(0), 32, bits), [&](Scalar piece) {
    const ir::Float x = ir::convert<ir::Float>((isSigned ? signExtend(piece, bits) : piece).as<ir::Int>()) / largest;
    return isSigned ? max(x, -1.0F) : x;
  });
}

Scalar toHalf(Scalar x) { return ir::floatToHalf(x.as<ir::Float>()); }
Scalar fromHalf(Scalar bits) { return ir::halfToFloat(bits.as<ir::UInt>()); }

// Geometry

Scalar length(ScalarSpan x) { return x.size() == 1 ? apply(Op::FAbs, x[0]) : apply(Op::Sqrt, dot(x, x)); }
Scalars normalize(ScalarSpan x) { return scale(x, inverseSqrt(dot(x, x))); }

// Not fused, so that parallel vectors give exactly zero.
Scalars cross(ScalarSpan x, ScalarSpan y) {
  return {x[1] * y[2] - y[1] * x[2], x[2] * y[0] - y[2] * x[0], x[0] * y[1] - y[0] * x[1]};
}

Scalars faceForward(ScalarSpan normal, ScalarSpan incident, ScalarSpan reference) {
  const ir::Bool facing = isLess(dot(reference, incident), normal[0].like(0));
  return map(normal, [&](Scalar n) { return select(facing, canonicalized(n), -n); });
}

Scalars reflect(ScalarSpan incident, ScalarSpan normal) {
  const Scalar factor = dot(normal, incident) * normal[0].like(-2);
  return map(incident, normal, [&](Scalar i, Scalar n) { return fma(factor, n, i); });
}

Scalars refract(ScalarSpan incident, ScalarSpan normal, Scalar ratio) {
  const Scalar cosine = dot(normal, incident);
  const Scalar eta = ratio.type() == cosine.type() ? ratio : cast(Op::FloatResize, cosine.type(), ratio);
  const Scalar k = fma(-(eta * eta), fma(-cosine, cosine, eta.like(1)), eta.like(1));
  const Scalar factor = -fma(eta, cosine, apply(Op::Sqrt, k));
  return map(incident, normal,
             [&](Scalar i, Scalar n) { return select(isLess(k, k.like(0)), k.like(0), fma(factor, n, eta * i)); });
}

// Integers

Scalar highestBit(Scalar x) { return apply(Op::HighestBit, x); }
Scalar lowestBit(Scalar x) { return highestBit(x & -x); }
Scalar highestSignedBit(Scalar x) { return highestBit(select(isLess(x, x.like(0)), ~x, x)); }

Scalars interpolate(GLSLstd450 function, const Operation& operation) {
  InputPosition position{.kind = InputPosition::Kind::Centroid};
  if (function == GLSLstd450InterpolateAtSample)
    position = {.kind = InputPosition::Kind::AtSample, .sample = operation.index(1)};
  if (function == GLSLstd450InterpolateAtOffset) {
    const Scalars offset = operation.numbers(1);
    position = {.kind = InputPosition::Kind::AtOffset,
                .offsetX = offset[0].as<ir::Float>(),
                .offsetY = offset[1].as<ir::Float>()};
  }
  return operation.place(0)->interpolate(position);
}

Scalars numbersFor(GLSLstd450 function, const Operation& operation, ir::Bool mayStore) {
  const auto argument = [&](size_t index) { return operation.numbers(index); };
  switch (function) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return unary(operation, Op::RoundEven);
    case GLSLstd450Trunc: return unary(operation, Op::Trunc);
    case GLSLstd450Floor: return unary(operation, Op::Floor);
    case GLSLstd450Ceil: return unary(operation, Op::Ceil);
    case GLSLstd450Fract: return unary(operation, [](Scalar x) { return x - apply(Op::Floor, x); });
    case GLSLstd450FAbs: return unary(operation, Op::FAbs);
    case GLSLstd450SAbs: return unary(operation, [](Scalar x) { return apply(Op::MaxS, x, -x); }, kSigned);
    case GLSLstd450FSign:
    case GLSLstd450SSign: return unary(operation, sign, kSigned);
    case GLSLstd450Radians: return scaleBy(operation, std::numbers::pi / 180);
    case GLSLstd450Degrees: return scaleBy(operation, 180 / std::numbers::pi);

    case GLSLstd450Sin: return elementary(operation, ir::maths::sin, kSineError);
    case GLSLstd450Cos: return elementary(operation, ir::maths::cos, kSineError);
    case GLSLstd450Tan: return elementary(operation, ir::maths::tan, kAngleError);
    case GLSLstd450Asin: return elementary(operation, ir::maths::asin, kAngleError);
    case GLSLstd450Acos: return elementary(operation, ir::maths::acos, kAngleError);
    case GLSLstd450Atan: return elementary(operation, ir::maths::atan, kAngleError);
    case GLSLstd450Atan2: return elementary(operation, ir::maths::atan2, kAngleError);
    case GLSLstd450Sinh: return elementary(operation, ir::maths::sinh);
    case GLSLstd450Cosh: return elementary(operation, ir::maths::cosh);
    case GLSLstd450Tanh: return elementary(operation, ir::maths::tanh);
    case GLSLstd450Asinh: return elementary(operation, ir::maths::asinh);
    case GLSLstd450Acosh: return elementary(operation, ir::maths::acosh);
    case GLSLstd450Atanh: return elementary(operation, ir::maths::atanh);
    case GLSLstd450Pow: return elementary(operation, ir::maths::pow);
    case GLSLstd450Exp: return elementary(operation, ir::maths::exp);
    case GLSLstd450Log: return elementary(operation, ir::maths::log);
    case GLSLstd450Exp2: return elementary(operation, ir::maths::exp2);
    case GLSLstd450Log2: return elementary(operation, ir::maths::log2);
    case GLSLstd450Sqrt: return unary(operation, Op::Sqrt);
    case GLSLstd450InverseSqrt: return unary(operation, inverseSqrt);

    case GLSLstd450FMin: return binary(operation, minOrMax<Op::FMin>);
    case GLSLstd450UMin: return binary(operation, minOrMax<Op::MinU>);
    case GLSLstd450SMin: return binary(operation, minOrMax<Op::MinS>, kSigned);
    case GLSLstd450NMin: return binary(operation, minNumber);
    case GLSLstd450FMax: return binary(operation, minOrMax<Op::FMax>);
    case GLSLstd450UMax: return binary(operation, minOrMax<Op::MaxU>);
    case GLSLstd450SMax: return binary(operation, minOrMax<Op::MaxS>, kSigned);
    case GLSLstd450NMax: return binary(operation, maxNumber);
    case GLSLstd450FClamp: return ternary(operation, clamp<Op::FMin, Op::FMax>);
    case GLSLstd450UClamp: return ternary(operation, clamp<Op::MinU, Op::MaxU>);
    case GLSLstd450SClamp: return ternary(operation, clamp<Op::MinS, Op::MaxS>, kSigned);
    case GLSLstd450NClamp:
      return ternary(operation, [](Scalar x, Scalar low, Scalar high) { return minNumber(maxNumber(x, low), high); });
    case GLSLstd450FMix: return ternary(operation, mix);
    case GLSLstd450Step: return binary(operation, step);
    case GLSLstd450SmoothStep: return ternary(operation, smoothStep);
    case GLSLstd450Fma: return ternary(operation, fma);

    case GLSLstd450Modf:
    case GLSLstd450ModfStruct: return split(operation, splitFraction, mayStore);
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct: return split(operation, splitExponent, mayStore);
    case GLSLstd450Ldexp: return binary(operation, scaleByPowerOfTwo, kSigned);

    case GLSLstd450PackSnorm4x8: return packNormalized(operation, 8, kSigned);
    case GLSLstd450PackUnorm4x8: return packNormalized(operation, 8, !kSigned);
    case GLSLstd450PackSnorm2x16: return packNormalized(operation, 16, kSigned);
    case GLSLstd450PackUnorm2x16: return packNormalized(operation, 16, !kSigned);
    case GLSLstd450PackHalf2x16: return regroupBits(unary(operation, toHalf), 16, 32);
    case GLSLstd450PackDouble2x32: return {fromBits(regroupBits(argument(0), 32, 64)[0], ir::Type::F64)};
    case GLSLstd450UnpackSnorm4x8: return unpackNormalized(operation, 8, kSigned);
    case GLSLstd450UnpackUnorm4x8: return unpackNormalized(operation, 8, !kSigned);
    case GLSLstd450UnpackSnorm2x16: return unpackNormalized(operation, 16, kSigned);
    case GLSLstd450UnpackUnorm2x16: return unpackNormalized(operation, 16, !kSigned);
    case GLSLstd450UnpackHalf2x16: return map(regroupBits(argument(0), 32, 16), fromHalf);
    case GLSLstd450UnpackDouble2x32: return regroupBits(unary(operation, toBits), 64, 32);

    case GLSLstd450Determinant: return {determinant(argument(0), operation.operandType(0).length)};
    case GLSLstd450MatrixInverse: return inverse(argument(0), operation.type().length);
    case GLSLstd450Length: return {length(argument(0))};
    case GLSLstd450Distance: return {length(binary(operation, [](Scalar a, Scalar b) { return a - b; }))};
    case GLSLstd450Cross: return cross(argument(0), argument(1));
    case GLSLstd450Normalize: return normalize(argument(0));
    case GLSLstd450FaceForward: return faceForward(argument(0), argument(1), argument(2));
    case GLSLstd450Reflect: return reflect(argument(0), argument(1));
    case GLSLstd450Refract: return refract(argument(0), argument(1), argument(2)[0]);

    case GLSLstd450FindILsb: return unary(operation, lowestBit);
    case GLSLstd450FindSMsb: return unary(operation, highestSignedBit, kSigned);
    case GLSLstd450FindUMsb: return unary(operation, highestBit);
    default: throw ShaderError(fmt::format("GLSL.std.450 instruction {} is not supported", int(function)));
  }
}

// Two infinities give the angle of a diagonal.
Scalar atan2OfInfinities(Scalar y, Scalar x) {
  const ir::Bool both = isEqual(apply(Op::FAbs, x), x.like(HUGE_VAL)) & isEqual(apply(Op::FAbs, y), y.like(HUGE_VAL));
  return ir::maths::atan2(select(both, sign(y), y).as<ir::Float>(), select(both, sign(x), x).as<ir::Float>());
}

// Slower forms of the few functions that rely on a fast-math flag, for instructions that lack it.
std::optional<Scalars> withoutFastMath(GLSLstd450 function, const Operation& operation) {
  const auto lacks = [&](spv::FPFastMathModeMask flag) {
    return !operation.module().allows(operation.instruction().result, flag);
  };
  if (function == GLSLstd450Atan2 && lacks(spv::FPFastMathModeNotInfMask)) return binary(operation, atan2OfInfinities);
  if (function == GLSLstd450FSign && lacks(spv::FPFastMathModeNotNaNMask))
    return unary(operation, [](Scalar x) { return select(isNan(x), x.like(0), sign(x)); });
  if (!lacks(spv::FPFastMathModeNSZMask)) return {};
  switch (function) {
    case GLSLstd450FMin:
    case GLSLstd450NMin: return binary(operation, commutativeMin);
    case GLSLstd450FMax:
    case GLSLstd450NMax: return binary(operation, commutativeMax);
    case GLSLstd450FClamp:
    case GLSLstd450NClamp:
      return ternary(operation,
                     [](Scalar x, Scalar low, Scalar high) { return commutativeMin(commutativeMax(x, low), high); });
    default: return {};
  }
}

}  // namespace

Scalars evaluateGlsl(GLSLstd450 function, const Operation& operation, ir::Bool mayStore) {
  if (isInterpolation(function)) return interpolate(function, operation);
  if (std::optional<Scalars> careful = withoutFastMath(function, operation))
    return operation.result(*std::move(careful));
  return operation.result(numbersFor(function, operation, mayStore));
}

}  // namespace swivel::shader::spirv
