// Sixteen-lane vectors for kernels.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#else
#include <xsimd/xsimd.hpp>
#endif

namespace swivel {

using IntLanes = int32_t __attribute__((vector_size(64)));
using UIntLanes = uint32_t __attribute__((vector_size(64)));
using FloatLanes = float __attribute__((vector_size(64)));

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

// By a mask of that many lanes: the numbers of the bits that are set, in order, and then zeros.
template <size_t kLanes>
inline constexpr auto kPositions = [] {
  std::array<std::array<uint8_t, kLanes>, 1 << kLanes> table{};
  for (uint32_t mask = 0; mask < table.size(); ++mask) {
    for (uint32_t left = mask, count = 0; left != 0; left &= left - 1) table[mask][count++] = std::countr_zero(left);
  }
  return table;
}();

}  // namespace swivel
