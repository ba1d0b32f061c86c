#include "sparse/tile_layout.hpp"

#include <algorithm>
#include <bit>

namespace swivel::sparse {

// Each doubling of the texel or of the samples halves one axis, and the axes take turns.
VkExtent3D standardTileShape(VkImageType type, uint32_t blockBytes, uint32_t samples) {
  const int size = std::countr_zero(blockBytes);
  if (type == VK_IMAGE_TYPE_3D) return {64U >> (size + 2) / 3, 32U >> size / 3, 32U >> (size + 1) / 3};
  const int count = std::countr_zero(samples);
  return {256U >> (size / 2 + (count + 1) / 2), 256U >> ((size + 1) / 2 + count / 2), 1};
}

TileLayout::TileLayout(const image::Image& image)
    : is3D_(image.shape().type == VK_IMAGE_TYPE_3D), layers_(image.shape().layers) {
  for (VkImageAspectFlags aspects = image.format().aspects; aspects != 0; aspects &= aspects - 1)
    addPlane(image, aspects & -aspects);
}

void TileLayout::addPlane(const image::Image& image, VkImageAspectFlags aspect) {
  Plane plane{.aspect = aspect, .firstTailBlock = blocksPerLayer_};
  usedBytes_ = kBlockBytes;
  for (uint32_t number = 0; number < image.shape().levels; ++number) {
    const image::Surface surface = image.surface(aspect, number);
    const NativeRect blocks =
        image::blocksOf({0, 0, int32_t(surface.width), int32_t(surface.height)}, image::formatInfo(surface.format));
    const VkExtent3D extent{uint32_t(blocks.right), uint32_t(blocks.bottom), is3D_ ? surface.slices : 1};
    const VkExtent3D tile = standardTileShape(image.shape().type, surface.blockBytes, surface.samples);
    const VkExtent3D tiles{divideRoundingUp(extent.width, tile.width), divideRoundingUp(extent.height, tile.height),
                           divideRoundingUp(extent.depth, tile.depth)};
    levels_.push_back({aspect, number, tile, tiles, uint32_t(tiles_.size())});
    const bool isInTail = extent.width < tile.width || extent.height < tile.height || extent.depth < tile.depth;
    addTiles(surface, extent, isInTail);
    if (isInTail) continue;
    plane.firstTailLevel = number + 1;
    plane.firstTailBlock = blocksPerLayer_;
  }
  plane.tailBlocks = blocksPerLayer_ - plane.firstTailBlock;
  planes_.push_back(plane);
}

void TileLayout::addTiles(const image::Surface& surface, VkExtent3D extent, bool isPacked) {
  const Level& level = levels_.back();
  const auto [columns, rows, depth] = level.tiles;
  for (uint32_t index = 0; index < columns * rows * depth; ++index) {
    const uint32_t x = index % columns * level.tile.width;
    const uint32_t y = index / columns % rows * level.tile.height;
    const uint32_t z = index / columns / rows * level.tile.depth;
    const VkExtent3D own{std::min(level.tile.width, extent.width - x), std::min(level.tile.height, extent.height - y),
                         std::min(level.tile.depth, extent.depth - z)};
    const VkExtent3D stored = isPacked ? own : level.tile;
    const uint32_t rowPitch = stored.width * surface.blockBytes;
    const uint32_t slicePitch = rowPitch * stored.height;
    // No image has both slices and samples.
    const uint32_t bytes = slicePitch * stored.depth * surface.samples;
    if (usedBytes_ + bytes > kBlockBytes) {
      ++blocksPerLayer_;
      usedBytes_ = 0;
    }
    tiles_.push_back({.level = uint32_t(levels_.size() - 1),
                      .rect = NativeRect::of({int32_t(x), int32_t(y)}, {int32_t(own.width), int32_t(own.height)}),
                      .firstSlice = z,
                      .slices = own.depth,
                      .block = blocksPerLayer_ - 1,
                      .offset = usedBytes_,
                      .rowPitch = rowPitch,
                      .slicePitch = slicePitch});
    usedBytes_ += bytes;
  }
}

std::span<const TileLayout::Tile> TileLayout::tilesIn(size_t block) const {
  const auto [first, last] = std::ranges::equal_range(tiles_, uint32_t(block % blocksPerLayer_), {}, &Tile::block);
  return {first, last};
}

void TileLayout::forEachBlock(uint32_t level, NativeRect rect, uint32_t firstSlice, uint32_t slices,
                              FunctionRef<void(size_t block)> visit) const {
  const auto [aspect, number, tile, tiles, firstTile] = levels_[level];
  for (uint32_t z = firstSlice / tile.depth; z * tile.depth < firstSlice + slices; ++z) {
    const size_t layerStart = is3D_ ? 0 : size_t{z} * blocksPerLayer_;
    for (uint32_t y = rect.top / tile.height; y * tile.height < uint32_t(rect.bottom); ++y) {
      const size_t row = firstTile + (size_t{is3D_ ? z : 0} * tiles.height + y) * tiles.width;
      for (uint32_t x = rect.left / tile.width; x * tile.width < uint32_t(rect.right); ++x)
        visit(layerStart + tiles_[row + x].block);
    }
  }
}

}  // namespace swivel::sparse
