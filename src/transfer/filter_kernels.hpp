// Tuned kernels for the commonest blits and resolves. They give the same bits as the routines of routines.hpp.
#pragma once

#include "transfer/taps.hpp"

namespace swivel::transfer {

inline constexpr size_t kLargestTileWidth = 256;

// One tile of a resolve.
struct ResolveTile {
  const std::byte* firstSample;
  uint64_t rowPitch;
  uint64_t samplePitch;
  std::byte* out;
  uint64_t outPitch;
  uint32_t width;
  uint32_t rows;
};

struct FilterKernels {
  // Takes the nearest texel as it is.
  void (*pick)(const BlitTile& tile, uint32_t texelBytes);
  // Filters one slice of texels that are four 8-bit unorm channels.
  void (*filterBytes)(const BlitTile& tile);
  // The same for four 16-bit floats. Null at levels where a routine does as well.
  void (*filterHalves)(const BlitTile& tile);
  // Averages every byte over the samples.
  void (*averageBytes)(const ResolveTile& tile, uint32_t texelBytes, uint32_t samples);

  template <typename Level>
  static FilterKernels build(Level);
};

}  // namespace swivel::transfer
