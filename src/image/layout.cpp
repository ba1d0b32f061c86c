#include "image/layout.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "image/residency.hpp"

namespace swivel::image {
namespace {

// Below this, whole cache lines would waste more than a quarter of a row or a slice.
constexpr size_t kSmallestAligned = 256;
constexpr size_t kSmallestPadded = 1024;

// Rounds up to cache lines, and steps off multiples of 256 bytes: a column of such rows would map to only a few sets of
// the cache.
size_t optimalPitch(size_t bytes) {
  if (bytes < kSmallestAligned) return bytes;
  const size_t pitch = alignUp(bytes, kAlignment);
  return pitch >= kSmallestPadded && pitch % 256 == 0 ? pitch + kAlignment : pitch;
}

VkExtent3D levelExtent(const ImageShape& shape, bool chroma, uint32_t level) {
  const FormatInfo& format = formatInfo(shape.format);
  const auto shrink = [&](uint32_t size, uint32_t divisor) {
    return std::max(divideRoundingUp(size, chroma ? divisor : 1) >> level, 1U);
  };
  return {shrink(shape.extent.width, format.chromaWidthDivisor),
          shrink(shape.extent.height, format.chromaHeightDivisor), shrink(shape.extent.depth, 1)};
}

}  // namespace

Image::Image(const ImageShape& shape) : shape_(shape) {
  if (shape.levels > kMaxLevels) {
    throw InvalidUsage("VUID-VkImageCreateInfo-mipLevels-02255",
                       "mipLevels is " + std::to_string(shape.levels) + "; use at most " + std::to_string(kMaxLevels));
  }
  for (uint32_t index = 0; index < format().planeCount; ++index) {
    size_t& size = sizes_[rangeOfPlane(index)];
    for (uint32_t level = 0; level < shape.levels; ++level) {
      const Surface surface = plane(index, level);
      offsets_[index][level] = size;
      size = alignUp(size + surface.slices * surface.slicePitch, kAlignment);
    }
  }
  for (uint32_t range = 0; range < rangeCount(); ++range) sizes_[range] += kReadSlack;
}

std::byte* Image::memory(uint32_t range) const {
  return std::count(memory_.begin(), memory_.begin() + rangeCount(), nullptr) == 0 ? memory_[range] : nullptr;
}

Surface Image::plane(uint32_t index, uint32_t level) const {
  const FormatInfo& info = formatInfo(format().planeFormats[index]);
  const VkExtent3D extent = levelExtent(shape_, index > 0, level);
  const auto pitch = [&](size_t bytes) {
    return shape_.tiling == VK_IMAGE_TILING_LINEAR ? bytes : optimalPitch(bytes);
  };
  const size_t rowPitch = pitch(divideRoundingUp<size_t>(extent.width, info.blockWidth) * info.blockBytes);
  const size_t samplePitch = pitch(divideRoundingUp<size_t>(extent.height, info.blockHeight) * rowPitch);
  std::byte* const start = memory_[rangeOfPlane(index)];
  return {.data = start ? start + offsets_[index][level] : nullptr,
          .format = info.format,
          .width = extent.width,
          .height = extent.height,
          .slices = shape_.type == VK_IMAGE_TYPE_3D ? extent.depth : shape_.layers,
          .samples = shape_.samples,
          .blockBytes = info.blockBytes,
          .rowPitch = rowPitch,
          .samplePitch = samplePitch,
          .slicePitch = samplePitch * shape_.samples,
          .residency = residency_ ? &residency_[index * shape_.levels + level] : nullptr};
}

VkExtent3D Image::extentOf(VkImageAspectFlags aspect, uint32_t level) const {
  return levelExtent(shape_, format().planeOf(aspect) > 0, level);
}

Surface Image::surface(VkImageAspectFlags aspect, uint32_t level) const {
  return plane(format().planeOf(aspect), level);
}

VkSubresourceLayout Image::subresourceLayout(const VkImageSubresource& subresource) const {
  const uint32_t index = format().planeOf(subresource.aspectMask);
  const Surface level = plane(index, subresource.mipLevel);
  return {.offset = offsets_[index][subresource.mipLevel] + subresource.arrayLayer * level.slicePitch,
          .size = level.slicePitch * (shape_.type == VK_IMAGE_TYPE_3D ? level.slices : 1),
          .rowPitch = level.rowPitch,
          .arrayPitch = level.slicePitch,
          .depthPitch = level.slicePitch};
}

}  // namespace swivel::image
