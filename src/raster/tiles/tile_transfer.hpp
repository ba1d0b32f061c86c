// Moving texels between a tile and an image. This is the one place where a pass's rotation is applied: putting a
// block's lanes into rows takes a permutation anyway, and a rotation only changes which.
#pragma once

#include "base/cpu.hpp"
#include "base/rotation.hpp"
#include "raster/tile_layout.hpp"

namespace swivel::raster {

// One sample of one target.
struct TileTransfer {
  // That sample in the tile's first block, and the distance to the next block.
  std::byte* tile;
  uint32_t blockBytes;
  // The pixels to move.
  TileRect rect;
  // The image's texel for the rectangle's top left pixel.
  std::byte* image;
  size_t rowPitch;
  uint32_t texelBytes;
  Rotation rotation;
};

struct TileTransferKernels {
  void (*load)(const TileTransfer& transfer);
  void (*store)(const TileTransfer& transfer);
  // Sets every sample of some pixels to a texel of region.words words.
  void (*fill)(std::byte* tileMemory, const TileRegion& region, TileRect rect, const uint32_t* texel);

  template <typename Level>
  static TileTransferKernels build(Level);
};

}  // namespace swivel::raster
