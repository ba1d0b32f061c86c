// Transposition within the 16-byte lanes of vectors.
#pragma once

#include "transfer/texel_moves.isa.hpp"

namespace swivel::transfer {

// Interleaves the lower or the upper halves of each lane of two vectors.
template <size_t unit, size_t half>
constexpr size_t zippedUnit(size_t byte) {
  const size_t index = byte % kLaneBytes / unit;
  return index % 2 * kVectorBytes + byte / kLaneBytes * kLaneBytes + half * kLaneBytes / 2 + index / 2 * unit +
         byte % unit;
}

// Interleaves the units of rowAt(0) to rowAt(rows - 1), lane by lane. With as many rows as a lane has units, that
// transposes the square that each lane holds.
template <size_t unit, size_t rows, typename RowAt>
[[gnu::always_inline]] inline std::array<Vector, rows> zipRows(RowAt rowAt) {
  std::array<Vector, rows> vectors;
  unrolled<rows>([&](size_t row) { vectors[row] = rowAt(row); });
  if constexpr (rows > 1) {
    unrolled<std::countr_zero(rows)>([&](size_t) {
      const std::array<Vector, rows> before = vectors;
      unrolled<rows / 2>([&](size_t i) {
        vectors[2 * i] = shuffleBytes<zippedUnit<unit, 0>>(before[i], before[i + rows / 2]);
        vectors[2 * i + 1] = shuffleBytes<zippedUnit<unit, 1>>(before[i], before[i + rows / 2]);
      });
    });
  }
  return vectors;
}

// Lane i comes from `first` + i * `step`. For vectors of one or two lanes.
inline Vector loadEachLane(const std::byte* first, [[maybe_unused]] size_t step) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  return _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(first + step), reinterpret_cast<const __m128i*>(first));
#else
  return loadVector(first);
#endif
}

}  // namespace swivel::transfer
