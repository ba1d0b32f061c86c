// IEEE operations that some CPUs lack, in terms of basic arithmetic. They have no branches, so that loops vectorise.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace swivel::ir::exact {

template <typename F>
F roundEven(F value) {
  // From here up, every number is whole.
  constexpr F kWhole = F(uint64_t{1} << (std::numeric_limits<F>::digits - 1));
  const F magnitude = std::fabs(value);
  return magnitude < kWhole ? std::copysign((magnitude + kWhole) - kWhole, value) : value;
}

template <typename F>
F floor(F value) {
  const F nearest = roundEven(value);
  return nearest > value ? nearest - 1 : nearest;
}

template <typename F>
F ceil(F value) {
  return -floor(-value);
}

template <typename F>
F trunc(F value) {
  return std::copysign(floor(std::fabs(value)), value);
}

// The product is exact in a double. Rounding the sum to odd keeps the second rounding from changing the answer.
inline float fma(float a, float b, float c) {
  const double product = double(a) * double(b);
  const double sum = product + c;
  const double fromC = sum - product;
  const double error = (product - (sum - fromC)) + (c - fromC);
  const uint64_t bits = std::bit_cast<uint64_t>(sum);
  const uint64_t towardsZero = bits - ((bits ^ std::bit_cast<uint64_t>(error)) >> 63);
  return float(std::fabs(error) > 0 ? std::bit_cast<double>(towardsZero | 1) : sum);
}

// C requires this one to round once, so every library agrees.
inline double fma(double a, double b, double c) { return std::fma(a, b, c); }

inline float halfToFloat(uint32_t half) {
  const uint32_t magnitude = half & 0x7fff;
  const uint32_t denormal = std::bit_cast<uint32_t>(float(int32_t(magnitude)) * 0x1p-24F);
  const uint32_t normal = (magnitude << 13) + (112U << 23);
  const uint32_t special = magnitude << 13 | (magnitude > 0x7c00 ? 0x7fc00000U : 0x7f800000U);
  const uint32_t bits = magnitude < 0x400 ? denormal : magnitude < 0x7c00 ? normal : special;
  return std::bit_cast<float>(bits | (half & 0x8000) << 16);
}

inline uint32_t floatToHalf(float value) {
  const uint32_t bits = std::bit_cast<uint32_t>(value);
  const uint32_t magnitude = bits & 0x7fffffff;
  // Floats just above 0.5 are as far apart as denormal halves.
  const uint32_t denormal = std::bit_cast<uint32_t>(std::fabs(value) + 0.5F) - std::bit_cast<uint32_t>(0.5F);
  const uint32_t normal = (magnitude - (112U << 23) + 0xfff + (magnitude >> 13 & 1)) >> 13;
  const uint32_t special = magnitude > 0x7f800000 ? 0x7e00 | (magnitude >> 13 & 0x3ff) : 0x7c00;
  const uint32_t half = magnitude < (113U << 23) ? denormal : magnitude < (143U << 23) ? normal : special;
  return half | (bits >> 16 & 0x8000);
}

}  // namespace swivel::ir::exact
