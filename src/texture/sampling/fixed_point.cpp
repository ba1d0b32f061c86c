#include "texture/sampling/fixed_point.hpp"

#include <algorithm>
#include <cassert>

namespace swivel::texture::sampling {
namespace {

using image::Numeric;
using ir::Op;
using ir::UInt;

constexpr uint32_t kUnormOne = 255 * 256;
constexpr uint32_t kSrgbOne = 240 * 256;
constexpr uint32_t kZeroByte = 4;

constexpr uint32_t pairOf(uint32_t low, uint32_t high) { return low | high << 16; }
UInt add(UInt a, UInt b) { return UInt::of(Op::PairAdd, a, b); }
UInt subtract(UInt a, UInt b) { return UInt::of(Op::PairSub, a, b); }
UInt multiply(UInt a, UInt b) { return UInt::of(Op::PairMul, a, b); }
UInt multiplyHigh(UInt a, UInt b) { return UInt::of(Op::PairMulHighU, a, b); }

UInt pickBytes(UInt word, std::array<uint32_t, 4> sources) {
  const uint32_t pattern = sources[0] | sources[1] << 8 | sources[2] << 16 | sources[3] << 24;
  return UInt::fromId(ir::Builder::current().emit(Op::ByteSwizzle, ir::Type::I32, {word.id()}, pattern));
}

// Bytes `half` and `half` + 2 of a texel make a pair.
UInt unormPair(UInt word, uint32_t half) {
  return half == 0 ? word & pairOf(0xff, 0xff) : pickBytes(word, {1, kZeroByte, 3, kZeroByte});
}

// sRGB to linear: the curve's linear segment, plus a quartic in how far the code is beyond it. It is within 0.2 of a
// code's step, and exact at black and white. Each code fills both bytes of its half. Alpha is only scaled.
UInt decodeSrgb(UInt code, bool withAlpha) {
  const auto constant = [&](uint32_t color, uint32_t alpha = 0) {
    return UInt(pairOf(color, withAlpha ? alpha : color));
  };
  const UInt beyond = UInt::of(Op::PairSubSaturateU, code, constant(11 * 257));
  const UInt cubic = subtract(constant(27154), multiplyHigh(beyond, constant(4657)));
  const UInt quadratic = add(constant(40175), multiplyHigh(beyond, cubic));
  return add(multiplyHigh(code, constant(4775, kUnormOne + 1)), multiplyHigh(multiplyHigh(beyond, beyond), quadratic));
}

UInt srgbPair(UInt word, uint32_t half) {
  return decodeSrgb(pickBytes(word, {half, half, half + 2, half + 2}), half == 1);
}

UInt pairWeight(UInt fraction) { return pickBytes(fraction, {kZeroByte, 0, kZeroByte, 0}); }

// Linear interpolation, within one unit in the last place.
UInt mix(UInt first, UInt second, UInt fraction) {
  const UInt weight = pairWeight(fraction);
  return add(subtract(first, multiplyHigh(first, weight)), multiplyHigh(second, weight));
}

// What a filter gives for a texel that has all the weight.
UInt widen(Numeric numeric, UInt word, uint32_t half) {
  return numeric == Numeric::Srgb ? srgbPair(word, half) : pickBytes(word, {kZeroByte, half, kZeroByte, half + 2});
}

UInt filterRow(Numeric numeric, UInt first, UInt second, UInt fraction, uint32_t half) {
  if (numeric == Numeric::Srgb) return mix(srgbPair(first, half), srgbPair(second, half), fraction);
  // Eight bits by eight is exact.
  const UInt weight = pickBytes(fraction, {0, kZeroByte, 0, kZeroByte});
  return add(multiply(unormPair(first, half), subtract(pairOf(256, 256), weight)),
             multiply(unormPair(second, half), weight));
}

// One byte of a 2x2 sRGB footprint, with a row in each half. Green then costs half a pair, and alpha needs no curve.
ir::Float filterSrgbByte(const Footprint& footprint, const FootprintWords& texels, uint32_t byte) {
  const auto column = [&](uint32_t side) {
    const uint32_t low = byte == 3 ? kZeroByte : byte;
    const UInt codes = pickBytes(texels[side][0], {low, byte, kZeroByte, kZeroByte}) |
                       pickBytes(texels[side + 2][0], {kZeroByte, kZeroByte, low, byte});
    return byte == 3 ? codes : decodeSrgb(codes, false);
  };
  const UInt rows = mix(column(0), column(1), footprint.fractions[0]);
  const UInt shares = multiplyHigh(rows, pairWeight(footprint.fractions[1]));
  return toFloat(add(subtract(rows, shares), shares >> 16U) & 0xffffU);
}

}  // namespace

bool hasFixedPointFilter(const image::FormatInfo& format) {
  const auto isByte = [](image::Channel channel) {
    return channel.bits == 0 || (channel.bits == 8 && channel.offset % 8 == 0);
  };
  return (format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb) &&
         std::all_of(format.channels.begin(), format.channels.end(), isByte);
}

std::array<ir::Float, 4> filterInFixedPoint(const image::FormatInfo& format, const Footprint& footprint,
                                            const FootprintWords& texels) {
  assert(hasFixedPointFilter(format));
  std::array<ir::Float, 4> bytes;
  const bool splitsOddBytes = format.numeric == Numeric::Srgb && footprint.count == 4;
  for (uint32_t half = 0; half < (splitsOddBytes ? 1U : 2U); ++half) {
    std::array<UInt, kMaxFootprint / 2> sums;
    if (footprint.count == 1) sums[0] = widen(format.numeric, texels[0][0], half);
    for (size_t row = 0; row < footprint.count / 2; ++row)
      sums[row] = filterRow(format.numeric, texels[2 * row][0], texels[2 * row + 1][0], footprint.fractions[0], half);
    for (uint32_t axis = 1, count = footprint.count / 4; count > 0; ++axis, count /= 2) {
      for (size_t i = 0; i < count; ++i) sums[i] = mix(sums[2 * i], sums[2 * i + 1], footprint.fractions[axis]);
    }
    bytes[half] = toFloat(sums[0] & 0xffffU);
    bytes[half + 2] = toFloat(sums[0] >> 16U);
  }
  if (splitsOddBytes) {
    for (const uint32_t byte : {1, 3}) bytes[byte] = filterSrgbByte(footprint, texels, byte);
  }
  const auto channel = [&](size_t component) { return bytes[format.channels[component].offset / 8]; };
  return {channel(0), channel(1), channel(2), channel(3)};
}

float fixedPointOne(const image::FormatInfo& format, uint32_t component) {
  return format.numeric == Numeric::Srgb && component < 3 ? kSrgbOne : kUnormOne;
}

}  // namespace swivel::texture::sampling
