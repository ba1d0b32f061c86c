// Sixteen-lane vectors for the tiler's kernels.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#else
#include <xsimd/xsimd.hpp>
#endif

namespace swivel::raster {

using IntLanes = int32_t __attribute__((vector_size(64)));
using UIntLanes = uint32_t __attribute__((vector_size(64)));
using FloatLanes = float __attribute__((vector_size(64)));
using LongLanes = int64_t __attribute__((vector_size(128)));
using DoubleLanes = double __attribute__((vector_size(128)));

inline constexpr IntLanes kLaneNumbers = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

inline IntLanes splat(int32_t value) { return IntLanes{} + value; }
inline FloatLanes toFloat(IntLanes value) { return __builtin_convertvector(value, FloatLanes); }

template <typename Lanes>
Lanes lesser(Lanes a, Lanes b) {
  return a < b ? a : b;
}
template <typename Lanes>
Lanes greater(Lanes a, Lanes b) {
  return a > b ? a : b;
}

template <typename Lanes>
Lanes loadLanes(const void* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}
template <typename Lanes>
void storeLanes(void* to, Lanes lanes) {
  std::memcpy(to, &lanes, sizeof lanes);
}

using FourInts = int32_t __attribute__((vector_size(16)));

template <int index>
FourInts quarter(IntLanes lanes) {
  return __builtin_shufflevector(lanes, lanes, 4 * index, 4 * index + 1, 4 * index + 2, 4 * index + 3);
}

inline IntLanes join(FourInts a, FourInts b, FourInts c, FourInts d) {
  return __builtin_shufflevector(__builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7),
                                 __builtin_shufflevector(c, d, 0, 1, 2, 3, 4, 5, 6, 7), 0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
                                 10, 11, 12, 13, 14, 15);
}

// Bit i is set when lane i is negative, as a true comparison is.
inline uint32_t signBits(IntLanes lanes) {
#if defined(__AVX512DQ__)
  return _mm512_movepi32_mask(__m512i(lanes));
#elif defined(__AVX2__)
  const auto low = __m256(__builtin_shufflevector(lanes, lanes, 0, 1, 2, 3, 4, 5, 6, 7));
  const auto high = __m256(__builtin_shufflevector(lanes, lanes, 8, 9, 10, 11, 12, 13, 14, 15));
  return _mm256_movemask_ps(low) | _mm256_movemask_ps(high) << 8;
#elif defined(__x86_64__)
  return _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(__m128i(quarter<0>(lanes)), __m128i(quarter<1>(lanes))),
                                           _mm_packs_epi32(__m128i(quarter<2>(lanes)), __m128i(quarter<3>(lanes)))));
#else
  // NEON has no such instruction. One sum across a register is cheaper than a mask of each quarter.
  const IntLanes bits = lanes >> 31 & splat(1) << kLaneNumbers;
  return xsimd::reduce_add(
      xsimd::batch<int32_t>(quarter<0>(bits) | quarter<1>(bits) | quarter<2>(bits) | quarter<3>(bits)));
#endif
}

using FourFields = std::array<IntLanes, 4>;

// Transposes the 4x4 matrix in each quarter.
[[gnu::always_inline]] inline FourFields transposeQuarters(const FourFields& rows) {
  const auto low = [](IntLanes a, IntLanes b) {
    return __builtin_shufflevector(a, b, 0, 16, 1, 17, 4, 20, 5, 21, 8, 24, 9, 25, 12, 28, 13, 29);
  };
  const auto high = [](IntLanes a, IntLanes b) {
    return __builtin_shufflevector(a, b, 2, 18, 3, 19, 6, 22, 7, 23, 10, 26, 11, 27, 14, 30, 15, 31);
  };
  const FourFields mixed = {low(rows[0], rows[2]), low(rows[1], rows[3]), high(rows[0], rows[2]),
                            high(rows[1], rows[3])};
  return {low(mixed[0], mixed[1]), high(mixed[0], mixed[1]), low(mixed[2], mixed[3]), high(mixed[2], mixed[3])};
}

// Reads four words from addressOf(lane) for each lane: several times faster than four gathers.
template <typename AddressOf>
[[gnu::always_inline]] inline FourFields loadFields(AddressOf addressOf) {
  const auto row = [&](int lane) { return loadLanes<FourInts>(addressOf(lane)); };
  const auto rows = [&](int lane) { return join(row(lane), row(lane + 4), row(lane + 8), row(lane + 12)); };
  return transposeQuarters({rows(0), rows(1), rows(2), rows(3)});
}

template <typename AddressOf>
[[gnu::always_inline]] inline void storeFields(AddressOf addressOf, const FourFields& fields) {
  const FourFields rows = transposeQuarters(fields);
#pragma GCC unroll 4
  for (int lane = 0; lane < 4; ++lane) {
    storeLanes(addressOf(lane), quarter<0>(rows[lane]));
    storeLanes(addressOf(lane + 4), quarter<1>(rows[lane]));
    storeLanes(addressOf(lane + 8), quarter<2>(rows[lane]));
    storeLanes(addressOf(lane + 12), quarter<3>(rows[lane]));
  }
}

// Twice the signed area of triangles with the given sides, exactly. It is positive for clockwise ones.
inline DoubleLanes crossProduct(IntLanes x1, IntLanes y1, IntLanes x2, IntLanes y2) {
  const auto wide = [](IntLanes lanes) { return __builtin_convertvector(lanes, DoubleLanes); };
  return wide(x1) * wide(y2) - wide(x2) * wide(y1);
}

}  // namespace swivel::raster
