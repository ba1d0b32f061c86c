#include "image/layout.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "image/decode.hpp"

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

// The view-compatible format whose blocks mean other numbers, so that it needs a decoded copy of its own.
VkFormat twinOf(VkFormat format) {
  // Each ASTC block size has a unorm format, followed by an sRGB one.
  const FormatInfo& info = formatInfo(format);
  if (info.compression == Compression::Astc) return VkFormat(info.numeric == Numeric::Srgb ? format - 1 : format + 1);
  constexpr VkFormat kTwins[][2] = {{VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC4_SNORM_BLOCK},
                                    {VK_FORMAT_BC5_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK},
                                    {VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK},
                                    {VK_FORMAT_EAC_R11_UNORM_BLOCK, VK_FORMAT_EAC_R11_SNORM_BLOCK},
                                    {VK_FORMAT_EAC_R11G11_UNORM_BLOCK, VK_FORMAT_EAC_R11G11_SNORM_BLOCK}};
  for (const auto& [first, second] : kTwins) {
    if (format == first) return second;
    if (format == second) return first;
  }
  return VK_FORMAT_UNDEFINED;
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

Image::Image(const ImageShape& shape)
    : shape_(shape), partCount_(format().planeCount), partFormats_(format().planeFormats) {
  if (shape.levels > kMaxLevels) {
    throw InvalidUsage("VUID-VkImageCreateInfo-mipLevels-02255",
                       "mipLevels is " + std::to_string(shape.levels) + "; use at most " + std::to_string(kMaxLevels));
  }
  if (format().isCompressed()) {
    partFormats_[partCount_++] = format().decoded;
    const VkFormat twin = shape.mutableFormat ? twinOf(shape.format) : VK_FORMAT_UNDEFINED;
    if (twin != VK_FORMAT_UNDEFINED) partFormats_[partCount_++] = formatInfo(twin).decoded;
  }
  for (uint32_t index = 0; index < partCount_; ++index) {
    size_t& size = sizes_[rangeOfPart(index)];
    for (uint32_t level = 0; level < shape.levels; ++level) {
      const Surface surface = part(index, level);
      offsets_[index][level] = size;
      size = alignUp(size + surface.slices * surface.slicePitch, kAlignment);
    }
  }
  for (uint32_t range = 0; range < rangeCount(); ++range) sizes_[range] += kReadSlack;
}

std::byte* Image::memory(uint32_t range) const {
  return std::count(memory_.begin(), memory_.begin() + rangeCount(), nullptr) == 0 ? memory_[range] : nullptr;
}

Surface Image::part(uint32_t index, uint32_t level) const {
  const FormatInfo& info = formatInfo(partFormats_[index]);
  const VkExtent3D extent = levelExtent(shape_, index > 0, level);
  const auto pitch = [&](size_t bytes) {
    return shape_.tiling == VK_IMAGE_TILING_LINEAR ? bytes : optimalPitch(bytes);
  };
  const size_t rowPitch = pitch(divideRoundingUp<size_t>(extent.width, info.blockWidth) * info.blockBytes);
  const size_t samplePitch = pitch(divideRoundingUp<size_t>(extent.height, info.blockHeight) * rowPitch);
  std::byte* const start = memory_[rangeOfPart(index)];
  return {.data = start ? start + offsets_[index][level] : nullptr,
          .format = info.format,
          .width = extent.width,
          .height = extent.height,
          .slices = shape_.type == VK_IMAGE_TYPE_3D ? extent.depth : shape_.layers,
          .samples = shape_.samples,
          .blockBytes = info.blockBytes,
          .rowPitch = rowPitch,
          .samplePitch = samplePitch,
          .slicePitch = samplePitch * shape_.samples};
}

VkExtent3D Image::extentOf(VkImageAspectFlags aspect, uint32_t level) const {
  return levelExtent(shape_, format().planeOf(aspect) > 0, level);
}

Surface Image::surface(VkImageAspectFlags aspect, uint32_t level) const {
  return part(format().planeOf(aspect), level);
}

Surface Image::texels(VkImageAspectFlags aspect, uint32_t level, VkFormat viewFormat) const {
  if (!format().isCompressed()) return surface(aspect, level);
  Surface decoded = part(partCount_ > 2 && viewFormat == twinOf(shape_.format) ? 2 : 1, level);
  if (formatInfo(viewFormat).isCompressed()) decoded.format = formatInfo(viewFormat).decoded;
  return decoded;
}

VkSubresourceLayout Image::subresourceLayout(const VkImageSubresource& subresource) const {
  const uint32_t plane = format().planeOf(subresource.aspectMask);
  const Surface level = part(plane, subresource.mipLevel);
  return {.offset = offsets_[plane][subresource.mipLevel] + subresource.arrayLayer * level.slicePitch,
          .size = level.slicePitch * (shape_.type == VK_IMAGE_TYPE_3D ? level.slices : 1),
          .rowPitch = level.rowPitch,
          .arrayPitch = level.slicePitch,
          .depthPitch = level.slicePitch};
}

void Image::decode(uint32_t level, VkOffset3D offset, VkExtent3D extent) const {
  const FormatInfo& info = format();
  if (!info.isCompressed()) return;
  const uint32_t left = offset.x / info.blockWidth * info.blockWidth;
  const uint32_t top = offset.y / info.blockHeight * info.blockHeight;
  Surface stored = part(0, level);
  for (uint32_t index = 1; index < partCount_; ++index) {
    Surface to = part(index, level);
    to.width = std::min(to.width - left, divideRoundingUp<uint32_t>(extent.width, info.blockWidth) * info.blockWidth);
    to.height =
        std::min(to.height - top, divideRoundingUp<uint32_t>(extent.height, info.blockHeight) * info.blockHeight);
    to.data = to.at(left, top);
    for (uint32_t z = offset.z; z < offset.z + extent.depth; ++z)
      decodeTexels(stored.sliced(z, 1), left, top, to.sliced(z, 1));
    stored.format = twinOf(shape_.format);
  }
}

}  // namespace swivel::image
