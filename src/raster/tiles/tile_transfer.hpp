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

// Part of an image in memory.
struct ImageRows {
  std::byte* first;
  size_t pitch;
  size_t bytesEach;
  size_t count;
};

struct TileTransferKernels {
  void (*load)(const TileTransfer& transfer);
  void (*store)(const TileTransfer& transfer);
  // Copies packed rows of whole cache lines with non-temporal stores.
  void (*stream)(const std::byte* packed, const ImageRows& rows);
  // Sets every sample of some pixels to a texel of region.words words.
  void (*fill)(std::byte* tileMemory, const TileRegion& region, TileRect rect, const uint32_t* texel);

  template <typename Level>
  static TileTransferKernels build(Level);
};

}  // namespace swivel::raster
