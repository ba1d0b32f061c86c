// Which parts of a partially resident image have memory. The others are holes, and hold zeros.
#pragma once

#include "base/function_ref.hpp"
#include "base/geometry.hpp"
#include "image/layout.hpp"

namespace swivel::image {

// The unit in which memory is bound to sparse resources. It is a whole number of pages on every CPU.
inline constexpr uint32_t kSparseBlockBits = 16;
inline constexpr size_t kSparseBlockBytes = size_t{1} << kSparseBlockBits;

// One level of one plane, cut into tiles of one shape.
struct Residency {
  // Samplers filter the flags as they do texels.
  using Flag = float;
  static constexpr Flag kHole = 1;

  size_t indexOf(uint32_t x, uint32_t y, uint32_t slice) const {
    return (size_t{slice / tile.depth} * tiles.height + y / tile.height) * tiles.width + x / tile.width;
  }
  // Of a surface that has some of the level's slices.
  uint32_t firstSliceOf(const Surface& surface) const { return uint32_t((surface.data - data) / surface.slicePitch); }

  // The level's first texel.
  const std::byte* data = nullptr;
  // In texel blocks and slices. Each layer has its own tiles.
  VkExtent3D tile{};
  VkExtent3D tiles{};
  // One for each tile. Those of later levels follow.
  Flag* flags = nullptr;
};

// Cuts a rectangle of texel blocks into parts that are wholly resident, or wholly holes. Each part is within one row of
// tiles. A surface without a Residency is all resident.
void forEachPart(const Surface& surface, NativeRect rect, uint32_t slice,
                 FunctionRef<void(NativeRect part, bool isHole)> visit);

// The texel blocks that hold a rectangle of texels.
inline NativeRect blocksOf(NativeRect texels, const FormatInfo& format) {
  return {texels.left / format.blockWidth, texels.top / format.blockHeight,
          divideRoundingUp<int32_t>(texels.right, format.blockWidth),
          divideRoundingUp<int32_t>(texels.bottom, format.blockHeight)};
}

// Gives the bytes of each row of each sample.
void forEachRow(const Surface& surface, NativeRect rect, uint32_t slice, const auto& visit) {
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    for (int32_t y = rect.top; y < rect.bottom; ++y)
      visit(std::span(surface.at(rect.left, y, slice, sample), size_t(rect.width()) * surface.blockBytes));
  }
}

}  // namespace swivel::image
