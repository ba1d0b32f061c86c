#include "ir/maths.hpp"

#include <limits>
#include <numbers>

namespace swivel::ir::maths {
namespace {

using Limits = std::numeric_limits<float>;

constexpr float kPi = std::numbers::pi_v<float>;
constexpr float kPiRemainder = float(std::numbers::pi - double(kPi));
constexpr uint32_t kSignBit = 0x80000000;
constexpr int kFractionBits = 23;
constexpr int kExponentBias = 127;

// Minimax fits, lowest power first.
// 2^x on [0, 1].
constexpr float kExp2[] = {1.0F, 0.693152472F, 0.240152807F, 0.0558359281F, 0.00897337743F, 0.00188529785F};
// log2(1 + x) / x, for 1 + x between the roots of 1/2 and 2.
constexpr float kLog2[] = {1.44269477F,  -0.721357149F, 0.480939441F, -0.3600872F,
                           0.286707547F, -0.250069311F, 0.236889782F, -0.145742936F};
// These three are in x^2: sin(x) / x and cos(x) up to pi / 2, and atan(x) / x up to 1.
constexpr float kSin[] = {1.0F, -0.166666592F, 0.0083330557F, -0.000198087815F, 2.60387129e-06F};
constexpr float kCos[] = {1.0F, -0.499999288F, 0.0416638873F, -0.00138550979F, 2.31744973e-05F};
constexpr float kAtan[] = {1.0F,          -0.333284919F,  0.19897872F,   -0.135445698F,
                           0.0848409066F, -0.0377965953F, 0.00810632442F};

// Unlike clamp(), this keeps a NaN.
Float limit(Float x, float low, float high) { return min(Float(high), max(Float(low), x)); }

// Only for the sign of a result that is NaN if x is.
UInt signOf(Float x) { return bitsUnlessNan(x) & kSignBit; }
Float flipSign(Float x, UInt sign) { return canonical(as<Float>(bitsUnlessNan(x) ^ sign)); }

// An angle less a multiple of pi, each of which flips the sign of its sine and cosine.
struct ReducedAngle {
  explicit ReducedAngle(Float x) {
    // Adding this rounds to a whole number, and leaves that in the low bits.
    constexpr float kRounder = 0x1.8p23F;
    const Float shifted = fma(x, std::numbers::inv_pi_v<float>, kRounder);
    const Float halfTurns = shifted - kRounder;
    angle = fma(halfTurns, -kPiRemainder, fma(halfTurns, -kPi, x));
    sign = bitsUnlessNan(shifted) << 31U;
  }
  Float sine() const { return angle * polynomial(angle * angle, kSin); }
  Float cosine() const { return polynomial(angle * angle, kCos); }

  Float angle;
  UInt sign;
};

Float wholePower(Float x, uint32_t power) {
  if (power == 1) return canonical(x);
  const Float root = wholePower(x, power / 2);
  return power % 2 == 0 ? root * root : root * root * x;
}

// Also right for infinity and NaN.
Float log2OfNormal(Float x) {
  constexpr auto kRootOfHalf = std::bit_cast<int32_t>(std::numbers::sqrt2_v<float> / 2);
  const Int bits = as<Int>(bitsUnlessNan(x));
  const Int exponent = (bits - kRootOfHalf) >> kFractionBits;
  const Float excess = as<Float>(bits - (exponent << kFractionBits)) - 1.0F;
  return select(x < Limits::infinity(), fma(polynomial(excess, kLog2), excess, convert<Float>(exponent)), x);
}

// With `ofZero` for zero and denormals.
Float log2OfAny(Float x, float ofZero) {
  const Float belowNormal = select(x < 0.0F, Float(Limits::quiet_NaN()), Float(ofZero));
  return canonical(select(x < Limits::min(), belowNormal, log2OfNormal(x)));
}

// log(x + sqrt(x^2 + addend)), for a positive x. Where the square overflows, the sum is 2x.
Float logOfSumWithRoot(Float x, float addend) {
  const Bool huge = x >= 0x1p64F;
  const Float logarithm = log(select(huge, x, x + sqrt(fma(x, x, addend))));
  return select(huge, logarithm + std::numbers::ln2_v<float>, logarithm);
}

Float complement(Float x) { return sqrt(fma(-x, x, 1.0F)); }

}  // namespace

Float polynomial(Float x, std::span<const float> coefficients) {
  Float sum = coefficients.back();
  for (size_t power = coefficients.size() - 1; power-- > 0;) sum = fma(sum, x, coefficients[power]);
  return sum;
}

Float exp2(Float x) {
  // At the limits the scale below is exactly zero or infinity.
  const Float limited = limit(x, -kExponentBias, kExponentBias + 1);
  const Float whole = floor(limited);
  const Float scale = as<Float>((convert<Int>(whole) + kExponentBias) << kFractionBits);
  return polynomial(limited - whole, kExp2) * scale;
}

Float exp(Float x) { return exp2(x * std::numbers::log2e_v<float>); }

Float log2(Float x) { return log2OfAny(x, -Limits::infinity()); }

Float log(Float x) { return log2(x) * std::numbers::ln2_v<float>; }

Float pow(Float x, Float y) {
  constexpr float kLargestProduct = 256;
  if (const auto bits = Builder::current().constantBits(y.id())) {
    const auto power = std::bit_cast<float>(uint32_t(*bits));
    // Adding zero drops the sign of -0.
    if (power == 0.5F) return sqrt(x + 0.0F);
    if (power >= 1 && power <= kLargestProduct && power == float(uint32_t(power)))
      return wholePower(x, uint32_t(power));
  }
  // A finite stand-in for the logarithm of zero makes pow(0, 0) one.
  return exp2(y * log2OfAny(x, Limits::lowest()));
}

Float sin(Float x) {
  const ReducedAngle reduced(x);
  return flipSign(limit(reduced.sine(), -1, 1), reduced.sign);
}

Float cos(Float x) {
  const ReducedAngle reduced(x);
  return flipSign(limit(reduced.cosine(), -1, 1), reduced.sign);
}

Float tan(Float x) {
  const ReducedAngle reduced(x);
  return reduced.sine() / reduced.cosine();
}

Float atan2(Float y, Float x) {
  const Bool steep = abs(y) > abs(x);
  const Float larger = select(steep, abs(y), abs(x));
  const Float ratio = select(steep, abs(x), abs(y)) / max(Float(Limits::denorm_min()), larger);
  const Float inOctant = ratio * polynomial(ratio * ratio, kAtan);
  const Float inQuadrant = select(steep, kPi / 2 - inOctant, inOctant);
  return flipSign(select(x < 0.0F, kPi - inQuadrant, inQuadrant), signOf(y));
}

Float atan(Float x) { return atan2(x, 1.0F); }
Float asin(Float x) { return atan2(x, complement(x)); }
Float acos(Float x) { return atan2(complement(x), x); }

Float sinh(Float x) { return (exp(x) - exp(-x)) * 0.5F; }
Float cosh(Float x) { return (exp(x) + exp(-x)) * 0.5F; }

Float tanh(Float x) {
  const Float decay = exp(abs(x) * -2.0F);
  return flipSign((1.0F - decay) / (1.0F + decay), signOf(x));
}

Float asinh(Float x) { return flipSign(logOfSumWithRoot(abs(x), 1), signOf(x)); }
Float acosh(Float x) { return logOfSumWithRoot(select(x < 1.0F, Float(Limits::quiet_NaN()), x), -1); }
Float atanh(Float x) { return log((1.0F + x) / (1.0F - x)) * 0.5F; }

}  // namespace swivel::ir::maths
