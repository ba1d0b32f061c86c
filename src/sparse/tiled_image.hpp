// The texels of a partially resident image. They lie in rows, as any image's do, in addresses of its own that take
// memory only where they are written. So samplers, transfers and tiles address them as usual.
#pragma once

#include <array>

#include "base/os/memory.hpp"
#include "sparse/tile_layout.hpp"

namespace swivel::sparse {

using BlockBytes = std::array<std::byte, kBlockBytes>;

// A box of texel blocks.
struct TexelBox {
  VkImageAspectFlags aspect = 0;
  uint32_t level = 0;
  NativeRect rect;
  uint32_t firstSlice = 0;
  uint32_t slices = 0;

  bool operator==(const TexelBox&) const = default;
};

// It starts as one hole. Threads may work on the texels of different blocks at once, but on nothing else.
class TiledImage {
 public:
  // One slice or sample of one tile: in the image, and in its block.
  struct Picture {
    std::byte* first;
    size_t rowBytes;
    size_t rowPitch;
    size_t rows;
    size_t offsetInBlock;
    size_t pitchInBlock;
  };

  // Throws Exhausted.
  explicit TiledImage(const image::ImageShape& shape);

  const TileLayout& layout() const { return layout_; }
  std::span<std::byte> bytes() const { return {storage_.data(), storage_.size()}; }
  // For image::Image::setResidency().
  const image::Residency* residency() const { return residency_.data(); }
  void forEachBlock(const TexelBox& box, FunctionRef<void(size_t block)> visit) const;

  // The texels of one block.
  void forEachPicture(size_t block, FunctionRef<void(const Picture&)> visit) const;
  bool isZero(size_t block) const;
  void clear(size_t block) const;
  void load(size_t block, const BlockBytes& from) const;
  void save(size_t block, BlockBytes& to) const;
  // Saves only the bytes that differ from `before`, and says whether any do.
  bool saveChanges(size_t block, const BlockBytes& before, BlockBytes& to) const;

  // A block that stops being resident must be clear.
  void setResident(size_t block, bool isResident);
  // Undoes a write to the holes in the box.
  void clearHoles(const TexelBox& box);
  // Gives the pages of holes back to the system, once they may take more memory than the resident tiles.
  void trim();

 private:
  uint32_t levelOf(const TexelBox& box) const;
  // Gives each row, and its offset in the block.
  void forEachRow(size_t block, const auto& visit) const;
  void markStale(size_t block, bool isStale);
  void releaseHoles(uint32_t level, uint32_t slice) const;

  image::Image image_;
  TileLayout layout_;
  os::Mapping storage_;
  std::vector<image::Residency::Flag> flags_;
  // These two are by level of the layout.
  std::vector<image::Residency> residency_;
  std::vector<image::Surface> surfaces_;
  size_t residentBlocks_ = 0;
  // By block: it is a hole, but its pages have been written.
  std::vector<bool> isStale_;
  size_t staleBlocks_ = 0;
};

}  // namespace swivel::sparse
