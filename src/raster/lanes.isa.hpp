// Operations on sixteen-lane vectors that only the tiler's kernels need.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "base/lanes.isa.hpp"
#include "base/target.hpp"

namespace swivel::raster {

using LongLanes = int64_t __attribute__((vector_size(128)));
using DoubleLanes = double __attribute__((vector_size(128)));

// One register, for work that is not tied to 16 lanes.
constexpr uint32_t kNativeLanes = targetOf(CompiledLevel::kLevel).vectorBytes / sizeof(int32_t);
using NativeInts = int32_t __attribute__((vector_size(4 * kNativeLanes)));
using NativeUInts = uint32_t __attribute__((vector_size(4 * kNativeLanes)));

inline IntLanes join(FourInts a, FourInts b, FourInts c, FourInts d) {
  return __builtin_shufflevector(__builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7),
                                 __builtin_shufflevector(c, d, 0, 1, 2, 3, 4, 5, 6, 7), 0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
                                 10, 11, 12, 13, 14, 15);
}

inline uint32_t nativeSignBits(NativeInts lanes) {
#if defined(__AVX512DQ__)
  return signBits(lanes);
#elif defined(__AVX2__)
  return _mm256_movemask_ps(__m256(lanes));
#elif defined(__x86_64__)
  return _mm_movemask_ps(__m128(lanes));
#else
  return xsimd::reduce_add(xsimd::batch<int32_t>(lanes >> 31 & NativeInts{1, 2, 4, 8}));
#endif
}

// The table has kNativeLanes words, or more for the highest index.
inline NativeInts lookUp(const void* table, NativeInts indices) {
#if defined(__AVX512DQ__)
  return NativeInts(_mm512_permutexvar_epi32(__m512i(indices), loadLanes<__m512i>(table)));
#elif defined(__AVX2__)
  return NativeInts(_mm256_permutevar8x32_epi32(loadLanes<__m256i>(table), __m256i(indices)));
#else
  const auto at = [&](int lane) { return loadLanes<int32_t>(static_cast<const int32_t*>(table) + indices[lane]); };
  return NativeInts{at(0), at(1), at(2), at(3)};
#endif
}

inline int32_t leastLane(IntLanes lanes) {
  const FourInts four =
      lesser(lesser(quarter<0>(lanes), quarter<1>(lanes)), lesser(quarter<2>(lanes), quarter<3>(lanes)));
  const FourInts two = lesser(four, __builtin_shufflevector(four, four, 2, 3, 0, 1));
  return lesser(two, __builtin_shufflevector(two, two, 1, 0, 3, 2))[0];
}

using FourFields = std::array<IntLanes, 4>;

// In each row of four lanes, alternates two of a's with two of b's, starting at `kFirst`.
template <size_t kFirst, typename Lanes, size_t... kLane>
Lanes interleave(Lanes a, Lanes b, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(a, b, (kLane / 4 * 4 + kFirst + kLane % 4 / 2 + kLane % 2 * sizeof...(kLane))...);
}

// Transposes each 4x4 matrix.
template <typename Lanes>
[[gnu::always_inline]] inline std::array<Lanes, 4> transposeQuarters(const std::array<Lanes, 4>& rows) {
  using Indices = std::make_index_sequence<sizeof(Lanes) / sizeof(int32_t)>;
  const auto low = [](Lanes a, Lanes b) { return interleave<0>(a, b, Indices()); };
  const auto high = [](Lanes a, Lanes b) { return interleave<2>(a, b, Indices()); };
  const std::array<Lanes, 4> mixed = {low(rows[0], rows[2]), low(rows[1], rows[3]), high(rows[0], rows[2]),
                                      high(rows[1], rows[3])};
  return {low(mixed[0], mixed[1]), high(mixed[0], mixed[1]), low(mixed[2], mixed[3]), high(mixed[2], mixed[3])};
}

// Reads four words from addressOf(lane) for each lane: several times faster than four gathers.
template <typename AddressOf>
[[gnu::always_inline]] inline FourFields loadFields(AddressOf addressOf) {
  const auto row = [&](int lane) { return loadLanes<FourInts>(addressOf(lane)); };
  const auto rows = [&](int lane) { return join(row(lane), row(lane + 4), row(lane + 8), row(lane + 12)); };
  return transposeQuarters(FourFields{rows(0), rows(1), rows(2), rows(3)});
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

inline NativeInts positionsOf(uint32_t bits) {
#if defined(__AVX512DQ__)
  return NativeInts(_mm512_maskz_compress_epi32(bits, __m512i(kLaneNumbers)));
#else
  using Bytes = uint8_t __attribute__((vector_size(kNativeLanes)));
  return __builtin_convertvector(loadLanes<Bytes>(&kPositions<kNativeLanes>[bits]), NativeInts);
#endif
}

// Appends a record for each lane whose bit is set, with no branch: it writes one for every lane. Each of `sets` has
// four words of the records: their first, and then their last.
template <typename Record, typename Lanes, size_t kSets>
[[gnu::always_inline]] inline Record* appendRecords(Record* out, uint32_t lanes,
                                                    const std::array<std::array<Lanes, 4>, kSets>& sets) {
#pragma GCC unroll 4
  for (size_t part = 0; part < sizeof(Lanes) / sizeof(NativeInts); ++part) {
    const uint32_t bits = lanes >> part * kNativeLanes & ((1U << kNativeLanes) - 1);
    const NativeInts positions = positionsOf(bits);
#pragma GCC unroll 2
    for (size_t set = 0; set < kSets; ++set) {
      const auto packed = [&](size_t word) {
        return lookUp(reinterpret_cast<const int32_t*>(&sets[set][word]) + part * kNativeLanes, positions);
      };
      const auto rows = transposeQuarters(std::array{packed(0), packed(1), packed(2), packed(3)});
#pragma GCC unroll 16
      for (size_t lane = 0; lane < kNativeLanes; ++lane) {
        const NativeInts& row = rows[lane % 4];
        const size_t first = lane / 4 * 4;
        storeLanes(reinterpret_cast<std::byte*>(out + lane) + set * (sizeof(Record) - sizeof(FourInts)),
                   FourInts{row[first], row[first + 1], row[first + 2], row[first + 3]});
      }
    }
    out += std::popcount(bits);
  }
  return out;
}

// Twice the signed area of triangles with the given sides, exactly. It is positive for clockwise ones.
inline DoubleLanes crossProduct(IntLanes x1, IntLanes y1, IntLanes x2, IntLanes y2) {
  const auto wide = [](IntLanes lanes) { return __builtin_convertvector(lanes, DoubleLanes); };
  return wide(x1) * wide(y2) - wide(x2) * wide(y1);
}

}  // namespace swivel::raster
