#include "texture/codec.hpp"

#include <algorithm>

#include "ir/maths.hpp"

namespace swivel::texture {
namespace {

using image::Channel;
using image::FormatInfo;
using image::Numeric;
using ir::as;
using ir::convert;
using ir::Float;
using ir::Int;
using ir::UInt;
using ir::maths::polynomial;

constexpr uint32_t kAlpha = 3;
constexpr uint32_t kFloatMantissaBits = 23;
constexpr uint32_t kFloatBias = 127;
// Halves, the packed unsigned floats and the shared exponent all have five bits of exponent.
constexpr uint32_t kSmallExponentBits = 5;
constexpr uint32_t kSmallBias = 15;
constexpr uint32_t kSharedMantissaBits = 9;

constexpr uint32_t maskOf(uint32_t bits) { return bits >= 32 ? ~0U : (1U << bits) - 1; }
constexpr float powerOfTwo(uint32_t biasedExponent) {
  return std::bit_cast<float>(biasedExponent << kFloatMantissaBits);
}
Float powerOfTwo(UInt biasedExponent) { return as<Float>(biasedExponent << kFloatMantissaBits); }

Numeric numericOf(const FormatInfo& format, uint32_t component) {
  return format.numeric == Numeric::Srgb && component == kAlpha ? Numeric::Unorm : format.numeric;
}

// A minimax fit, within a relative 4e-5 of the curve and exact at 1.
Float srgbToLinear(Float encoded) {
  static constexpr std::array kCurve{0.000847691437F, 0.0355659015F, 0.482220471F,  0.876099944F,
                                     -0.876632571F,   0.875608623F,  -0.532580197F, 0.138870165F};
  return select(encoded <= 0.04045F, encoded * (1 / 12.92F), polynomial(encoded, kCurve));
}

// From 0..1 to 0..255. A minimax fit in the square root, within 0.01 of a step.
Float linearToSrgbSteps(Float linear) {
  static constexpr std::array kCurve{-11.4673277F, 424.903393F,  -758.72453F, 2545.79728F, -6030.89202F,
                                     9193.91524F,  -8546.44847F, 4392.56475F, -954.657342F};
  return select(linear <= 0.0031308F, linear * (12.92F * 255), polynomial(sqrt(linear), kCurve));
}

UInt unsignedField(UInt word, uint32_t shift, uint32_t bits) {
  return shift + bits == 32 ? word >> shift : (word >> shift) & maskOf(bits);
}

Int signedField(UInt word, uint32_t shift, uint32_t bits) {
  return as<Int>(word << (32 - shift - bits)) >> int32_t(32 - bits);
}

// Multiplies by the reciprocal where that maps `largest` to exactly 1 and every value round-trips; otherwise divides.
Float normalize(Int value, uint32_t largest) {
  const auto divisor = float(largest);
  const float reciprocal = 1 / divisor;
  const bool fewBits = largest >> std::countr_zero(largest) <= 0xffff;
  return fewBits && divisor * reciprocal == 1 ? convert<Float>(value) * reciprocal : convert<Float>(value) / divisor;
}

Float decodeUnorm(UInt word, uint32_t shift, uint32_t bits) {
  if (shift + bits == 32) return normalize(as<Int>(word >> shift), maskOf(bits));
  // The field stays in place: the scale absorbs its shift exactly.
  const uint32_t mask = maskOf(bits) << shift;
  return normalize(as<Int>(word & mask), mask);
}

// An unsigned float is a half with no sign and a shorter mantissa.
Float decodeUfloat(UInt field, uint32_t bits) { return ir::halfToFloat(field << (15 - bits)); }

UInt decodeChannel(Numeric numeric, UInt word, uint32_t shift, uint32_t bits) {
  switch (numeric) {
    case Numeric::Unorm: return as<UInt>(decodeUnorm(word, shift, bits));
    case Numeric::Srgb: return as<UInt>(srgbToLinear(decodeUnorm(word, shift, bits)));
    case Numeric::Snorm: return as<UInt>(max(normalize(signedField(word, shift, bits), maskOf(bits - 1)), -1.0F));
    case Numeric::Uscaled: return as<UInt>(convert<Float>(as<Int>(unsignedField(word, shift, bits))));
    case Numeric::Sscaled: return as<UInt>(convert<Float>(signedField(word, shift, bits)));
    case Numeric::Uint: return unsignedField(word, shift, bits);
    case Numeric::Sint: return as<UInt>(signedField(word, shift, bits));
    case Numeric::Ufloat: return as<UInt>(decodeUfloat(unsignedField(word, shift, bits), bits));
    case Numeric::Sfloat: break;
  }
  return bits == 32 ? word : as<UInt>(ir::halfToFloat(word >> shift));
}

Texel decodeSharedExponent(UInt word) {
  const Float scale = powerOfTwo((word >> (3 * kSharedMantissaBits)) + (kFloatBias - kSmallBias - kSharedMantissaBits));
  const auto channel = [&](uint32_t index) {
    const UInt mantissa = unsignedField(word, index * kSharedMantissaBits, kSharedMantissaBits);
    return as<UInt>(convert<Float>(as<Int>(mantissa)) * scale);
  };
  return {channel(0), channel(1), channel(2), as<UInt>(Float(1.0F))};
}

// A NaN becomes 0.
UInt roundSigned(Float value, float low, float high, float scale, uint32_t bits) {
  const Float number = select(value == value, value, 0.0F);  // NOLINT(misc-redundant-expression)
  return as<UInt>(ir::roundToInt(clamp(number, low, high) * scale)) & maskOf(bits);
}

// Negative numbers become 0, and finite ones stay finite.
UInt encodeUfloat(Float value, uint32_t bits) {
  const uint32_t mantissaBits = bits - kSmallExponentBits;
  const uint32_t dropped = kFloatMantissaBits - mantissaBits;
  const uint32_t rebias = (kFloatBias - kSmallBias) << kFloatMantissaBits;
  const uint32_t infinity = maskOf(kSmallExponentBits) << mantissaBits;

  const Float finite = clamp(value, 0.0F, std::bit_cast<float>(((infinity - 1) << dropped) + rebias));
  const UInt raw = as<UInt>(finite);
  const UInt normal = (raw + (maskOf(dropped - 1) - rebias) + ((raw >> dropped) & 1U)) >> dropped;
  const UInt denormal = as<UInt>(ir::roundToInt(finite * powerOfTwo(kFloatBias + kSmallBias - 1 + mantissaBits)));
  const UInt number = select(finite < powerOfTwo(kFloatBias - kSmallBias + 1), denormal, normal);
  const Float floatInfinity = powerOfTwo(0xffU);
  return select(value < floatInfinity, number, select(value == floatInfinity, UInt(infinity), maskOf(bits)));
}

UInt clampToUnit(UInt value, OutOfRange outOfRange, uint32_t component) {
  Float number = as<Float>(value);
  if ((outOfRange.belowZero >> component & 1) != 0) number = max(number, 0.0F);
  if ((outOfRange.aboveOne >> component & 1) != 0) number = min(number, 1.0F);
  return as<UInt>(number);
}

// The result's bits above `bits` are zero. An unsigned normalised or sRGB value has been clamped.
UInt encodeChannel(Numeric numeric, UInt value, uint32_t bits) {
  const uint32_t largest = maskOf(bits);
  const auto largestSigned = int32_t(maskOf(bits - 1));
  const auto real = [&] { return as<Float>(value); };
  if (bits == 32) return value;
  switch (numeric) {
    case Numeric::Unorm: return as<UInt>(ir::roundToInt(real() * float(largest)));
    case Numeric::Srgb: return as<UInt>(ir::roundToInt(linearToSrgbSteps(real())));
    case Numeric::Snorm: return roundSigned(real(), -1, 1, float(largestSigned), bits);
    case Numeric::Uscaled: return as<UInt>(ir::roundToInt(clamp(real(), 0.0F, float(largest))));
    case Numeric::Sscaled: return roundSigned(real(), float(-largestSigned - 1), float(largestSigned), 1, bits);
    case Numeric::Uint: return min(value, largest);
    case Numeric::Sint: return as<UInt>(clamp(as<Int>(value), -largestSigned - 1, largestSigned)) & largest;
    case Numeric::Ufloat: return encodeUfloat(real(), bits);
    case Numeric::Sfloat: break;
  }
  return ir::floatToHalf(real());
}

// The specification's "RGB to Shared Exponent Conversion".
UInt encodeSharedExponent(const Texel& texel) {
  constexpr float kLargest = 65408;
  const auto clamped = [&](uint32_t index) { return clamp(as<Float>(texel[index]), 0.0F, kLargest); };
  const std::array<Float, 3> color{clamped(0), clamped(1), clamped(2)};

  // Rounding the brightest channel to its mantissa may carry into the exponent.
  const UInt brightest = as<UInt>(max(max(color[0], color[1]), color[2]));
  const UInt rounded = brightest + (1U << (kFloatMantissaBits - kSharedMantissaBits));
  const uint32_t lowest = kFloatBias - kSmallBias - 1;
  const UInt exponent = max(rounded >> kFloatMantissaBits, lowest) - lowest;

  // One bit more than the mantissa, so that halves round up exactly.
  const Float scale = powerOfTwo((kFloatBias + kSmallBias + kSharedMantissaBits + 1) - exponent);
  UInt word = exponent << (3 * kSharedMantissaBits);
  for (uint32_t index = 0; index < color.size(); ++index) {
    const UInt mantissa = (as<UInt>(convert<Int>(color[index] * scale)) + 1U) >> 1U;
    word = word | mantissa << (index * kSharedMantissaBits);
  }
  return word;
}

uint8_t bytesInWord(const FormatInfo& format, uint32_t word) {
  return uint8_t(std::min(4U, format.blockBytes - 4 * word));
}

}  // namespace

Texel decodeTexel(const FormatInfo& format, const TexelWords& words) {
  if (format.sharedExponent) return decodeSharedExponent(words[0]);
  Texel texel{0U, 0U, 0U, format.isInteger() ? 1U : std::bit_cast<uint32_t>(1.0F)};
  for (uint32_t component = 0; component < texel.size(); ++component) {
    const Channel channel = format.channels[component];
    if (channel.bits == 0) continue;
    texel[component] =
        decodeChannel(numericOf(format, component), words[channel.offset / 32], channel.offset % 32, channel.bits);
  }
  return texel;
}

TexelWords encodeTexel(const FormatInfo& format, const Texel& texel, OutOfRange outOfRange) {
  if (format.sharedExponent) return {encodeSharedExponent(texel)};
  const bool isUnit = format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb;
  TexelWords words;
  std::fill_n(words.begin(), format.wordCount(), UInt(0U));
  for (uint32_t component = 0; component < texel.size(); ++component) {
    const Channel channel = format.channels[component];
    if (channel.bits == 0) continue;
    const UInt value = isUnit ? clampToUnit(texel[component], outOfRange, component) : texel[component];
    UInt& word = words[channel.offset / 32];
    word = word | encodeChannel(numericOf(format, component), value, channel.bits) << (channel.offset % 32U);
  }
  return words;
}

TexelWords loadTexelWords(const FormatInfo& format, ir::Pointer from, ir::Memory memory, ir::Bool guard) {
  const auto load = [&](size_t at, uint8_t bytes) { return ir::load<UInt>(from + at, memory, guard, bytes); };
  TexelWords words;
  for (uint32_t word = 0; word < format.wordCount(); ++word) {
    const uint8_t bytes = bytesInWord(format, word);
    words[word] = bytes == 3 ? load(0, 2) | load(2, 1) << 16U : load(size_t{4} * word, bytes);
  }
  return words;
}

void storeTexelWords(const FormatInfo& format, ir::Pointer to, const TexelWords& words, ir::Bool guard) {
  for (uint32_t word = 0; word < format.wordCount(); ++word) {
    const uint8_t bytes = bytesInWord(format, word);
    ir::store(to + size_t{4} * word, words[word], guard, bytes == 3 ? 2 : bytes);
    if (bytes == 3) ir::store(to + size_t{2}, words[word] >> 16U, guard, 1);
  }
}

}  // namespace swivel::texture
