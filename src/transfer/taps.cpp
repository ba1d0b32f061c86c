#include "transfer/taps.hpp"

#include <algorithm>

namespace swivel::transfer {

Taps::Taps(Span source, uint32_t extent, size_t count, uint32_t weightBits)
    : first(count + kGroupTexels), weight(count + kGroupTexels) {
  const int64_t one = int64_t{1} << weightBits;
  const auto denominator = int64_t(2 * count);
  // A linear filter measures from texel centres, and rounds its weight to nearest.
  const int64_t rounding = weightBits == 0 ? 0 : denominator / 2;
  const int64_t origin = source.start * one - one / 2;
  for (size_t i = 0; i < count; ++i) {
    const int64_t along = (int64_t(2 * i + 1) * source.length * one + rounding) / denominator;
    const int64_t position = std::clamp<int64_t>(origin + along, 0, (extent - 1) * one);
    first[i] = uint32_t(position >> weightBits);
    weight[i] = uint32_t(position & (one - 1));
  }
  std::fill(first.begin() + ptrdiff_t(count), first.end(), first[count - 1]);
  std::fill(weight.begin() + ptrdiff_t(count), weight.end(), weight[count - 1]);
}

// A position is at least -0.5, so one texel further on it is never clamped.
Taps Taps::cubic(Span source, size_t count) {
  return {{source.start + kCubicBias - 1, source.length}, UINT32_MAX, count, kFloatWeightBits};
}

}  // namespace swivel::transfer
