// The common case of a fetch: all lanes use one level, and nothing wraps. Sizes are then scalars, and lanes can share
// loads. The bits are those of the general path.
#pragma once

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
  ir::UInt slice;
  // Where the lane's texels really are those. In other lanes, `first` may be anything.
  ir::Bool isValid;
  // A valid lane's second row or column may lie beyond the level, with no weight.
  bool overhangs = false;
  // It is worth testing whether the lanes' texels lie as their pixels do.
  bool mayBeUnscaled = false;
};

// Emits `use` for when every lane that matters is valid and its texels are at hand, and else `otherwise`.
void fetchPatch(const BoundView& view, const Patch& patch, FunctionRef<void(const FootprintWords&)> use,
                FunctionRef<void()> otherwise);

// A patch in memory: in the image or, for a compressed one, in a page of the decode cache.
struct PlacedPatch {
  uint32_t side;
  image::FormatInfo format;
  ir::Address data;
  // From `data`.
  ir::ULong readableBytes;
  ir::UInt sliceOffset;
  ir::UInt rowPitch;
  std::array<ir::UInt, 2> first;
  // Uniform: the least of `first`, if the lanes are a block of pixels.
  std::array<ir::UInt, 2> corner;
};

}  // namespace swivel::texture::sampling
