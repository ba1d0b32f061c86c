// Where texels are in memory.
#pragma once

#include <array>
#include <cstddef>

#include "image/format.hpp"

namespace swivel::image {

inline constexpr uint32_t kMaxLevels = 15;
// Kernels may read, but not write, this far beyond the last texel of an image. Buffers have no such slack: they may
// end where imported memory does.
inline constexpr size_t kReadSlack = 64;
inline constexpr size_t kAlignment = 64;

struct Residency;

// One mip level of one plane: rows of texel blocks.
struct Surface {
  std::byte* data = nullptr;
  // Single-plane.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // In texels.
  uint32_t width = 0;
  uint32_t height = 0;
  // Array layers, or the depth of a 3D level.
  uint32_t slices = 0;
  uint32_t samples = 1;
  uint32_t blockBytes = 0;
  size_t rowPitch = 0;
  // Each sample of a slice is a picture of its own.
  size_t samplePitch = 0;
  size_t slicePitch = 0;
  // Null unless the image is partially resident.
  const Residency* residency = nullptr;

  // x and y count blocks.
  std::byte* at(uint32_t x, uint32_t y, uint32_t slice = 0, uint32_t sample = 0) const {
    return data + slice * slicePitch + sample * samplePitch + y * rowPitch + size_t(x) * blockBytes;
  }
  Surface sliced(uint32_t first, uint32_t count) const {
    Surface part = *this;
    part.data = at(0, 0, first);
    part.slices = count;
    return part;
  }
};

struct ImageShape {
  VkImageType type = VK_IMAGE_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent3D extent{};
  uint32_t levels = 1;
  uint32_t layers = 1;
  uint32_t samples = 1;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  // Whether each plane is bound to memory of its own.
  bool disjoint = false;
};

// An image's shape and, once it is bound, its memory. A plane holds its levels in order, and a level its slices.
class Image {
 public:
  explicit Image(const ImageShape& shape);

  const ImageShape& shape() const { return shape_; }
  const FormatInfo& format() const { return formatInfo(shape_.format); }
  // An image takes one range of memory, or one for each plane if it is disjoint.
  uint32_t rangeCount() const { return shape_.disjoint ? format().planeCount : 1; }
  uint32_t rangeOf(VkImageAspectFlags aspect) const { return rangeOfPlane(format().planeOf(aspect)); }
  // Includes kReadSlack. Memory aligned to kAlignment is fastest.
  size_t size(uint32_t range = 0) const { return sizes_[range]; }
  void bind(std::byte* memory, uint32_t range = 0) { memory_[range] = memory; }
  // Null until every range is bound.
  std::byte* memory(uint32_t range = 0) const;
  // One for each level of each plane.
  void setResidency(const Residency* levels) { residency_ = levels; }
  bool isPartiallyResident() const { return residency_ != nullptr; }

  VkExtent3D extentOf(VkImageAspectFlags aspect, uint32_t level) const;
  // The bytes as stored. `aspect` is a single bit.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  VkSubresourceLayout subresourceLayout(const VkImageSubresource& subresource) const;

 private:
  Surface plane(uint32_t index, uint32_t level) const;
  uint32_t rangeOfPlane(uint32_t index) const { return index < rangeCount() ? index : 0; }

  ImageShape shape_;
  std::array<std::byte*, 3> memory_{};
  const Residency* residency_ = nullptr;
  std::array<size_t, 3> sizes_{};
  // By plane and level, from the start of the plane's range.
  std::array<std::array<size_t, kMaxLevels>, 3> offsets_{};
};

}  // namespace swivel::image
