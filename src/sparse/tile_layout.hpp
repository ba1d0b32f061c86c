// Where the tiles of a partially resident image lie in the range that memory is bound to.
#pragma once

#include <vector>

#include "sparse/blocks.hpp"

namespace swivel::sparse {

// The specification's "Standard Sparse Image Block Shapes", in texel blocks. Both counts are powers of two.
VkExtent3D standardTileShape(VkImageType type, uint32_t blockBytes, uint32_t samples);

// The range holds each layer in turn, and a layer each plane's levels. A tile has a block of its own, except in a mip
// tail, whose tiles are packed.
class TileLayout {
 public:
  struct Tile {
    // Into levels().
    uint32_t level;
    // In texel blocks, cut off at the level's edges. In an image that is not 3D, its slice is its layer's.
    NativeRect rect;
    uint32_t firstSlice;
    uint32_t slices;
    // Among those of a layer.
    uint32_t block;
    // Within the block. Tiles of one shape agree on the pitches, even at an edge, so that they can alias.
    uint32_t offset;
    uint32_t rowPitch;
    uint32_t slicePitch;
  };
  struct Level {
    VkImageAspectFlags aspect;
    uint32_t number;
    VkExtent3D tile;
    // Of one layer.
    VkExtent3D tiles;
    uint32_t firstTile;
  };
  struct Plane {
    VkImageAspectFlags aspect;
    uint32_t firstTailLevel;
    // Among the blocks of a layer.
    uint32_t firstTailBlock;
    uint32_t tailBlocks;
  };

  explicit TileLayout(const image::Image& image);

  uint32_t blocksPerLayer() const { return blocksPerLayer_; }
  size_t blockCount() const { return size_t{blocksPerLayer_} * layers_; }
  std::span<const Plane> planes() const { return planes_; }
  // By plane, and then by number.
  std::span<const Level> levels() const { return levels_; }
  // Each layer has the same.
  std::span<const Tile> tilesIn(size_t block) const;
  // The blocks of the tiles that a box of texel blocks touches, along x, then y, then the slices or layers.
  void forEachBlock(uint32_t level, NativeRect rect, uint32_t firstSlice, uint32_t slices,
                    FunctionRef<void(size_t block)> visit) const;

 private:
  void addPlane(const image::Image& image, VkImageAspectFlags aspect);
  void addTiles(const image::Surface& surface, VkExtent3D extent, bool isPacked);

  bool is3D_;
  uint32_t layers_;
  uint32_t blocksPerLayer_ = 0;
  std::vector<Plane> planes_;
  std::vector<Level> levels_;
  std::vector<Tile> tiles_;
  // In the last block, while tiles are added.
  uint32_t usedBytes_ = 0;
};

}  // namespace swivel::sparse
