// Which source texels each destination texel of a blit reads.
#pragma once

#include <vector>

#include "transfer/jobs.hpp"

namespace swivel::transfer {

// Kernels and routines work on whole groups of texels, so tables and tiles have room for the last group.
inline constexpr size_t kGroupTexels = 16;

// Between formats whose channels are all 8-bit unorm, weights have 8 bits, sums are exact and halves round up.
inline constexpr uint32_t kByteWeightBits = 8;
inline constexpr uint32_t kFloatWeightBits = 16;

// One axis. Destination texel i mixes source texel first[i] with weight[i] parts in 2^bits of the next one.
struct Taps {
  // With no weight bits, each takes the nearest texel. Positions are exact fractions, clamped to `extent` texels.
  Taps(Span source, uint32_t extent, size_t count, uint32_t weightBits);
  // Here `first` is the first of four texels, which the routine clamps, plus kCubicBias to keep it positive.
  static Taps cubic(Span source, size_t count);
  static constexpr uint32_t kCubicBias = 2;

  // Positions never decrease, even in the padding after the end.
  std::vector<uint32_t> first;
  std::vector<uint32_t> weight;
};

// One tile of a blit, as kernels and routines read it.
struct BlitTile {
  const std::byte* slice;
  const std::byte* nextSlice;
  uint64_t rowPitch;
  const uint32_t* firstColumns;
  const uint32_t* columnWeights;
  const uint32_t* firstRows;
  const uint32_t* rowWeights;
  std::byte* out;
  uint64_t outPitch;
  uint32_t groups;
  uint32_t rows;
  uint32_t sliceWeight;
  uint32_t lastColumn;
  uint32_t lastRow;
};

}  // namespace swivel::transfer
