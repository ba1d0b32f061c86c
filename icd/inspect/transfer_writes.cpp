#include "icd/inspect/transfer_writes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "transfer/checks.hpp"

namespace swivel::icd {
namespace {

Rotation rotationOf(transfer::Transform transform) {
  return transform ? *Rotation::fromTransform(*transform) : Rotation();
}

uint32_t layerCountOf(const image::Image& image, const VkImageSubresourceLayers& layers) {
  return std::min(layers.layerCount, image.shape().layers - layers.baseArrayLayer);
}

bool is3d(const image::Image& image) { return image.shape().type == VK_IMAGE_TYPE_3D; }

const image::FormatInfo& formatOf(const image::Image& image, VkImageAspectFlags aspect) {
  return image::formatInfo(image.format().formatOf(aspect));
}

}  // namespace

// The rules of a command's 2 form are listed under its structure, such as VkCopyBufferInfo2.
std::string TransferWrites::command() const {
  const std::string_view page = page_;
  return page.starts_with("Vk") ? fmt::format("vkCmd{}2", page.substr(2, page.rfind("Info") - 2)) : std::string(page);
}

dump::Output TransferWrites::outputFor(VkImageAspectFlags aspect) const {
  const char* suffix = aspect == VK_IMAGE_ASPECT_DEPTH_BIT     ? "-depth"
                       : aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? "-stencil"
                       : aspect == VK_IMAGE_ASPECT_PLANE_0_BIT ? "-plane0"
                       : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT ? "-plane1"
                       : aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? "-plane2"
                                                               : "";
  return {.name = fmt::format("region{}{}", region_, suffix)};
}

void TransferWrites::addImage(const image::Image& image, const VkImageSubresourceLayers& layers, VkOffset3D corner,
                              VkOffset3D opposite, Rotation rotation) {
  const uint32_t first = is3d(image) ? std::min(corner.z, opposite.z) : layers.baseArrayLayer;
  const uint32_t count = is3d(image) ? std::abs(opposite.z - corner.z) : layerCountOf(image, layers);
  transfer::forEachAspect(layers.aspectMask, [&](VkImageAspectFlags aspect) {
    dump::Output output = outputFor(aspect);
    output.region = {std::min(corner.x, opposite.x), std::min(corner.y, opposite.y), std::max(corner.x, opposite.x),
                     std::max(corner.y, opposite.y)};
    output.transform = rotation;
    output.level = layers.mipLevel;
    const image::Surface surface = image.surface(aspect, layers.mipLevel);
    for (uint32_t layer = first; layer < first + count; ++layer) dump::addLayer(captures_, output, surface, layer);
  });
}

void TransferWrites::addBuffer(transfer::Bytes buffer, VkDeviceSize offset, VkDeviceSize size) {
  dump::Output output = outputFor(0);
  output.bufferOffset = offset;
  // A fill to the end of the buffer writes whole words.
  dump::addBytes(captures_, output,
                 buffer.subspan(offset, size == VK_WHOLE_SIZE ? (buffer.size() - offset) / 4 * 4 : size));
}

void TransferWrites::addUpload(const image::Image& to, const VkBufferImageCopy& region, transfer::Transform transform) {
  auto width = int32_t(region.imageExtent.width);
  auto height = int32_t(region.imageExtent.height);
  rotationOf(transform).turn(width, height);
  const auto [x, y, z] = region.imageOffset;
  addImage(to, region.imageSubresource, {x, y, z}, {x + width, y + height, z + int32_t(region.imageExtent.depth)},
           rotationOf(transform));
}

void TransferWrites::addReadback(const image::Image& from, transfer::Bytes to, const VkBufferImageCopy& region,
                                 transfer::Transform transform) {
  const auto [width, height, depth] = region.imageExtent;
  if (width == 0 || height == 0 || depth == 0) return;
  const image::FormatInfo& format = formatOf(from, region.imageSubresource.aspectMask);
  const size_t rowPitch =
      divideRoundingUp<size_t>(std::max(region.bufferRowLength, width), format.blockWidth) * format.blockBytes;
  const image::Surface inBuffer{
      .data = to.data() + region.bufferOffset,
      .format = format.format,
      .width = width,
      .height = height,
      .slices = is3d(from) ? depth : layerCountOf(from, region.imageSubresource),
      .blockBytes = format.blockBytes,
      .rowPitch = rowPitch,
      .slicePitch =
          divideRoundingUp<size_t>(std::max(region.bufferImageHeight, height), format.blockHeight) * rowPitch};
  dump::Output output = outputFor(region.imageSubresource.aspectMask);
  output.region = {0, 0, int32_t(width), int32_t(height)};
  output.transform = rotationOf(transform);
  for (uint32_t layer = 0; layer < inBuffer.slices; ++layer) {
    output.bufferOffset = region.bufferOffset + layer * inBuffer.slicePitch;
    dump::addLayer(captures_, output, inBuffer, layer);
  }
}

// The extent counts the source's texels, and one of the two images may be compressed.
void TransferWrites::addCopy(const image::Image& from, const image::Image& to, const VkImageCopy& region) {
  const image::FormatInfo& source = formatOf(from, region.srcSubresource.aspectMask);
  const image::FormatInfo& target = formatOf(to, region.dstSubresource.aspectMask);
  const auto width = int32_t(divideRoundingUp<uint32_t>(region.extent.width, source.blockWidth) * target.blockWidth);
  const auto height =
      int32_t(divideRoundingUp<uint32_t>(region.extent.height, source.blockHeight) * target.blockHeight);
  const auto [x, y, z] = region.dstOffset;
  addImage(to, region.dstSubresource, {x, y, z}, {x + width, y + height, z + int32_t(region.extent.depth)});
}

void TransferWrites::addBlit(const image::Image& to, const VkImageBlit& region, transfer::Transform transform) {
  addImage(to, region.dstSubresource, region.dstOffsets[0], region.dstOffsets[1], rotationOf(transform));
}

void TransferWrites::addClear(const image::Image& image, const VkImageSubresourceRange& range) {
  const uint32_t end = range.baseMipLevel + std::min(range.levelCount, image.shape().levels - range.baseMipLevel);
  for (uint32_t level = range.baseMipLevel; level < end; ++level) {
    const auto [width, height, depth] = image.extentOf(range.aspectMask, level);
    addImage(image, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {},
             {int32_t(width), int32_t(height), int32_t(depth)});
  }
}

}  // namespace swivel::icd
