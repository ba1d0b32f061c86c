// The common case of a fetch: all lanes use one level, and nothing wraps. Sizes are then scalars, and lanes can share
// loads. The bits are those of the general path.
#pragma once

#include <array>

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

// A square of texels for each lane.
struct Patch {
  // 1 or 2.
  uint32_t side;
  // Uniform.
  Level level;
  // The first texel.
  std::array<ir::UInt, 2> first;
  // Uniform, and optional: a guess at the least `first`.
  std::array<ir::UInt, 2> corner;
  ir::UInt slice;
  // Where the lane's texels really are those. In other lanes, `first` may be anything.
  ir::Bool isValid;
  // It is worth testing whether the lanes' texels lie as their pixels do.
  bool mayBeUnscaled = false;
  // The level is probably small and magnified, so a block needs few rows and no prefetch.
  bool isBlurry = false;
};

// A patch in memory: in the image or, for a compressed one, in a page of the decode cache.
struct PlacedPatch : Patch {
  image::FormatInfo format;
  ir::Address data;
  // From `data`.
  ir::ULong readableBytes;
  ir::UInt sliceOffset;
  ir::UInt rowPitch;
};

// Uniform: how far a value moves from a block of pixels to the one worth prefetching for, 9 pixels to the right and 3
// down. Blocks mostly come in reading order, and no hardware prefetcher follows them through a texture.
inline ir::UInt prefetchDistance(ir::UInt value) {
  const auto toLane = [&](uint32_t lane) { return ir::shuffle(value, lane) - ir::shuffle(value, 0U); };
  return toLane(5) * 3U + toLane(10);
}

// Uniform: the least value, if the lanes are a block of pixels. Its corners are lanes 0, 5, 10 and 15.
template <typename V>
V minOfCorners(V value) {
  for (const uint32_t across : {5, 10})
    value = min(value, ir::permute(value, [&](uint32_t lane) { return lane ^ across; }));
  return ir::shuffle(value, 0U);
}

}  // namespace swivel::texture::sampling
