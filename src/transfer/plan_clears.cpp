// Fills, updates and clears.
#include <algorithm>

#include "texture/pack.hpp"
#include "transfer/checks.hpp"

namespace swivel::transfer {
namespace {

constexpr ImageRole kColorImage{"image", "image-00003", "aspectMask-02498", "pRanges-01692", "pRanges-01693"};
constexpr ImageRole kDepthStencilImage{"image", "image-00010", "aspectMask-02824", "pRanges-01694", "pRanges-01695"};

using TexelBits = decltype(Fill::texel);

TexelBits texelOf(const image::FormatInfo& format, const VkClearColorValue& value) {
  // "Clear Values": each 64-bit channel is two of the value's words, which leaves none for blue and alpha.
  const VkFormat packed = format.hasWideChannels() ? VK_FORMAT_R32G32B32A32_UINT : format.format;
  const std::array<uint32_t, 4> words = texture::packTexel(packed, value);
  return {words[0], words[1], words[2], words[3]};
}

Job fillOf(const image::Surface& surface, const TexelBits& texel) {
  if (surface.residency) return SparseFill{surface, texel};
  if (surface.rowPitch % surface.blockBytes != 0 || surface.samplePitch % surface.blockBytes != 0) {
    return Fill{
        StridedView::of(surface), {surface.width, surface.height, size_t{surface.slices} * surface.samples}, texel};
  }
  // The padding belongs to the image, and one long run is faster than many rows.
  return Fill{{surface.data, surface.blockBytes}, {surface.slices * surface.slicePitch / surface.blockBytes}, texel};
}

void planAspectClear(Plan& plan, const ImageRole& role, const image::Image& image, const VkClearColorValue& value,
                     const VkImageSubresourceRange& range, VkImageAspectFlags aspect) {
  const auto levelOf = [&](uint32_t level) {
    return Subresource(plan, role, image, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, aspect);
  };
  const TexelBits texel = texelOf(levelOf(range.baseMipLevel).format(), value);
  const bool remaining = range.levelCount == VK_REMAINING_MIP_LEVELS;
  const uint32_t count = remaining ? image.shape().levels - range.baseMipLevel : range.levelCount;
  for (uint32_t i = 0; i < count; ++i) {
    const Subresource level = levelOf(range.baseMipLevel + i);
    plan.jobs.emplace_back(fillOf(level.blocksFrom(Box::of({}, level.extent())), texel));
  }
}

}  // namespace

void planBufferFill(Plan& plan, Bytes to, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
  const bool toEnd = size == VK_WHOLE_SIZE;
  std::byte* target =
      checkedRange(plan, toEnd ? "dstOffset-00024" : "size-00027", "dstBuffer", to, offset, toEnd ? 0 : size);
  if (!toEnd && size % sizeof word != 0) refuse(plan, "size-00028", "size is {}; use a multiple of 4", size);
  plan.jobs.emplace_back(Fill{{target, sizeof word}, {(toEnd ? to.size() - offset : size) / sizeof word}, {word}});
}

void planBufferUpdate(Plan& plan, Bytes to, VkDeviceSize offset, Bytes data) {
  std::byte* target = checkedRange(plan, "dataSize-00033", "dstBuffer", to, offset, data.size());
  plan.jobs.emplace_back(Copy{{data.data(), 1}, {target, 1}, {data.size()}});
}

void planColorClear(Plan& plan, const image::Image& image, const VkClearColorValue& color,
                    const VkImageSubresourceRange& range) {
  const image::FormatInfo& format = image.format();
  if (!(hasCodec(format) || format.hasWideChannels()) || format.aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
    refuse(plan, "image-00007", "image is {}; clear only uncompressed, single-plane colour formats", format.name);
  }
  planAspectClear(plan, kColorImage, image, color, range, range.aspectMask);
}

void planDepthStencilClear(Plan& plan, const image::Image& image, const VkClearDepthStencilValue& value,
                           const VkImageSubresourceRange& range) {
  if (!image.format().hasDepth() && !image.format().hasStencil()) {
    refuse(plan, "image-00014", "image is {}; use vkCmdClearColorImage", image.format().name);
  }
  forEachAspect(range.aspectMask, [&](VkImageAspectFlags aspect) {
    const VkClearColorValue channel = aspect == VK_IMAGE_ASPECT_DEPTH_BIT
                                          ? VkClearColorValue{.float32 = {value.depth}}
                                          : VkClearColorValue{.uint32 = {value.stencil}};
    planAspectClear(plan, kDepthStencilImage, image, channel, range, aspect);
  });
}

}  // namespace swivel::transfer
