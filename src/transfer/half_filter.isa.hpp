// The linear filter for four 16-bit floats, with AVX2. There a routine spends most of its time on sorting the channels
// into vectors; with AVX-512 that is cheap, and SSE2 cannot convert them.
#pragma once

#if defined(__AVX2__) && !defined(__AVX512F__)
#define SWIVEL_HAS_HALF_FILTER

#include <cmath>

#include "transfer/source_rows.isa.hpp"

namespace swivel::transfer {

// A vector holds two whole texels.
class HalfFilter {
  using Floats = xsimd::batch<float>;

 public:
  static constexpr size_t kBytes = 8;
  static constexpr size_t kTexels = 4;
  using Unit = std::array<Floats, 2>;

  explicit HalfFilter(const BlitTile& tile) {
    for (size_t x = 0; x < tile.groups * kGroupTexels; ++x)
      std::fill_n(&weights_[x * kChannels], kChannels, float(tile.columnWeights[x]) * kWeightUnit);
  }

  Unit alongRow(const SourceRow& source, size_t x) const {
    source.prefetchBelow(source.texel(x, kBytes));
    return {pairAlongRow(source, x), pairAlongRow(source, x + 2)};
  }

  static Floats weightOf(uint32_t parts) { return Floats::broadcast(float(parts) * kWeightUnit); }

  static void betweenRows(const Unit& upper, const Unit& lower, Floats weight, std::byte* out) {
    unrolled<std::tuple_size_v<Unit>>([&](size_t i) {
      const Floats mixed = mix(upper[i], lower[i], weight, upper[i] == lower[i]);
      // As in a routine, every NaN is the same.
      const Floats result = xsimd::select(xsimd::isnan(mixed), Floats(NAN), mixed);
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out) + i, _mm256_cvtps_ph(result, _MM_FROUND_TO_NEAREST_INT));
    });
  }

 private:
  static constexpr size_t kChannels = 4;
  static constexpr float kWeightUnit = 1.0F / (1U << kFloatWeightBits);

  // If the compiler saw where they came from, it would compare them as 16-bit floats, one at a time.
  static Floats widened(__m128i halves) {
    __m256 floats = _mm256_cvtph_ps(halves);
    asm("" : "+x"(floats));
    return floats;
  }

  // Equal values stay exactly as they are, infinities too.
  static Floats mix(Floats a, Floats b, Floats weight, xsimd::batch_bool<float> keepsFirst) {
    return xsimd::select(keepsFirst, a, a * (Floats(1.0F) - weight) + b * weight);
  }

  // A texel with no weight may be beyond the row, or not a number.
  Floats pairAlongRow(const SourceRow& source, size_t x) const {
    const auto withNeighbour = [&](size_t at) {
      return _mm_loadu_si128(reinterpret_cast<const __m128i*>(source.texel(at, kBytes)));
    };
    const Floats left = widened(_mm_unpacklo_epi64(withNeighbour(x), withNeighbour(x + 1)));
    const Floats right = widened(_mm_unpackhi_epi64(withNeighbour(x), withNeighbour(x + 1)));
    const Floats weight = Floats::load_unaligned(&weights_[x * kChannels]);
    return mix(left, right, weight, (left == right) | (weight == Floats(0.0F)));
  }

  std::array<float, kLargestTileWidth * kChannels> weights_;
};

}  // namespace swivel::transfer

#endif
