#include "tools/layer/replay/transfers.hpp"

#include <algorithm>

#include "dump/host_image.hpp"

namespace swivel::layer {
namespace {

VkOffset3D endOf(VkOffset3D start, int64_t width, int64_t height, int64_t depth) {
  return {int32_t(start.x + width), int32_t(start.y + height), int32_t(start.z + depth)};
}

uint32_t layerCountOf(const Image& image, const VkImageSubresourceLayers& layers) {
  return std::min(layers.layerCount, image.shape.layers - layers.baseArrayLayer);
}

Rotation rotationOn(const auto& parent, Rotation otherwise = {}) {
  const auto* given = chained<VkCopyCommandTransformInfoQCOM>(parent);
  return given ? Rotation::fromTransform(given->transform).value_or(Rotation()) : otherwise;
}

VkBufferImageCopy asBufferCopy(const auto& region) {
  return {region.bufferOffset,     region.bufferRowLength, region.bufferImageHeight,
          region.imageSubresource, region.imageOffset,     region.imageExtent};
}

// Each takes an original command's arguments, or the structure of its 2 form.

void addBufferCopies(Regions& regions, const auto& info) {
  for (const auto& each : regionsOf(info)) regions.addBytes(info.dstBuffer, each.dstOffset, each.size);
}

void addUploads(Regions& regions, const auto& info) {
  for (const auto& each : regionsOf(info))
    regions.addUpload(info.dstImage, info.dstImageLayout, asBufferCopy(each), rotationOn(each));
}

void addDownloads(Regions& regions, const auto& info) {
  for (const auto& each : regionsOf(info))
    regions.addDownload(info.srcImage, info.dstBuffer, asBufferCopy(each), rotationOn(each));
}

void addBlits(Regions& regions, const auto& info) {
  for (const auto& each : regionsOf(info)) {
    regions.addBox(info.dstImage, info.dstImageLayout, each.dstSubresource, each.dstOffsets[0], each.dstOffsets[1],
                   rotationOn(each, rotationOn(info)));
  }
}

void addClears(Regions& regions, const auto& clear) {
  for (const auto& each : std::span(clear.pRanges, clear.rangeCount))
    regions.addRange(clear.image, clear.imageLayout, each);
}

void addFill(Regions& regions, const Device& device, const cmd::FillBuffer& fill) {
  // A fill to the end of the buffer writes whole words.
  const VkDeviceSize size = std::min(fill.size, device.buffers.find(fill.dstBuffer)->size - fill.dstOffset);
  regions.addBytes(fill.dstBuffer, fill.dstOffset, size / 4 * 4);
}

// The arguments of an indirect copy.
template <typename Region>
BufferView rangeOfCopies(const Device& device, const auto& info) {
  const VkStridedDeviceAddressRangeKHR& range = info.copyAddressRange;
  return BufferView::at(device, range.address, stridedSize(info.copyCount, range.stride, sizeof(Region)));
}

// Calls add(arguments, index) for each region.
template <typename Region>
void addIndirect(Regions& regions, const Arguments& arguments, const auto& info, const auto& add) {
  const BufferView range = rangeOfCopies<Region>(arguments.device(), info);
  for (uint32_t index = 0; index < info.copyCount; ++index) {
    const std::optional<Region> region = arguments.read<Region>(range, index * info.copyAddressRange.stride);
    if (!region) return regions.addUnknown("an indirect copy cannot be followed while a query is active");
    add(*region, index);
  }
}

void addIndirect(Regions& regions, const Arguments& arguments, const VkCopyMemoryIndirectInfoKHR& info) {
  addIndirect<VkCopyMemoryIndirectCommandKHR>(regions, arguments, info, [&](const auto& region, uint32_t) {
    regions.addAddressed(region.dstAddress, region.size);
  });
}

void addIndirect(Regions& regions, const Arguments& arguments, const VkCopyMemoryToImageIndirectInfoKHR& info) {
  const std::shared_ptr<const Image> image = arguments.device().images.find(info.dstImage);
  addIndirect<VkCopyMemoryToImageIndirectCommandKHR>(regions, arguments, info, [&](auto region, uint32_t index) {
    const VkImageSubresourceLayers& layers = info.pImageSubresources[index];
    // In this command alone, the layers of a 3D image are its slices.
    if (image->is3d()) {
      const uint32_t slices = image->surface(layers.aspectMask, layers.mipLevel).slices;
      region.imageOffset.z = int32_t(layers.baseArrayLayer);
      region.imageExtent.depth = std::min(layers.layerCount, slices - layers.baseArrayLayer);
    }
    regions.addUpload(info.dstImage, info.dstImageLayout, {0, 0, 0, layers, region.imageOffset, region.imageExtent});
  });
}

}  // namespace

void Regions::addAddressed(VkDeviceAddress address, VkDeviceSize size) {
  targets_.push_back({.output = {.name = dump::regionName(index_++, 0), .bufferOffset = 0},
                      .bytes = BufferView::at(device_, address, size)});
}

void Regions::addBytes(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  targets_.push_back({.output = {.name = dump::regionName(index_++, 0), .bufferOffset = offset},
                      .bytes = BufferView::of(device_.buffers.find(buffer), offset, size)});
}

void Regions::addBox(VkImage handle, VkImageLayout layout, const VkImageSubresourceLayers& layers, VkOffset3D corner,
                     VkOffset3D opposite, Rotation rotation) {
  const std::shared_ptr<Image> image = device_.images.find(handle);
  const NativeRect rect{std::min(corner.x, opposite.x), std::min(corner.y, opposite.y), std::max(corner.x, opposite.x),
                        std::max(corner.y, opposite.y)};
  for (VkImageAspectFlags rest = layers.aspectMask; rest != 0; rest &= rest - 1) {
    const VkImageAspectFlags aspect = rest & -rest;
    targets_.push_back({.output = {.name = dump::regionName(index_, aspect),
                                   .region = rect,
                                   .transform = rotation,
                                   .level = layers.mipLevel},
                        .surface = image->surface(aspect, layers.mipLevel),
                        .layers = image->is3d()
                                      ? layerRange(std::min(corner.z, opposite.z), std::abs(opposite.z - corner.z))
                                      : layerRange(layers.baseArrayLayer, layerCountOf(*image, layers)),
                        .image = image,
                        .aspect = aspect,
                        .level = layers.mipLevel,
                        .layout = layout});
  }
  ++index_;
}

// The extent counts the source's texels, and one of the two images may be compressed.
void Regions::addCopy(VkImage from, VkImage to, VkImageLayout layout, const VkImageCopy& region) {
  const auto formatOf = [&](VkImage image, const VkImageSubresourceLayers& layers) -> const image::FormatInfo& {
    return image::formatInfo(device_.images.find(image)->format().formatOf(layers.aspectMask));
  };
  const image::FormatInfo& source = formatOf(from, region.srcSubresource);
  const image::FormatInfo& target = formatOf(to, region.dstSubresource);
  const auto [width, height, depth] = region.extent;
  addBox(to, layout, region.dstSubresource, region.dstOffset,
         endOf(region.dstOffset, divideRoundingUp<int64_t>(width, source.blockWidth) * target.blockWidth,
               divideRoundingUp<int64_t>(height, source.blockHeight) * target.blockHeight, depth));
}

// In the image, the region is rotated around imageOffset.
void Regions::addUpload(VkImage image, VkImageLayout layout, const VkBufferImageCopy& region, Rotation rotation) {
  int64_t reachX = region.imageExtent.width;
  int64_t reachY = region.imageExtent.height;
  rotation.rotate(reachX, reachY);
  addBox(image, layout, region.imageSubresource, region.imageOffset,
         endOf(region.imageOffset, reachX, reachY, region.imageExtent.depth), rotation);
}

// In the buffer it is upright.
void Regions::addDownload(VkImage handle, VkBuffer buffer, const VkBufferImageCopy& region, Rotation rotation) {
  const std::shared_ptr<const Image> image = device_.images.find(handle);
  const VkImageAspectFlags aspect = region.imageSubresource.aspectMask;
  const VkFormat format = image->format().formatOf(aspect);
  const auto [width, height, depth] = region.imageExtent;
  const uint32_t layers = image->is3d() ? depth : layerCountOf(*image, region.imageSubresource);
  const dump::Rows written = dump::Rows::of(format, {int32_t(width), int32_t(height)});
  const dump::Rows padded = dump::Rows::of(
      format, {int32_t(std::max(region.bufferRowLength, width)), int32_t(std::max(region.bufferImageHeight, height))});
  const VkDeviceSize size = (layers - 1) * padded.total() + (written.count - 1) * padded.bytes + written.bytes;
  targets_.push_back(
      {.output = {.name = dump::regionName(index_++, aspect), .region = kEverywhere, .transform = rotation},
       .surface = {.format = format,
                   .width = width,
                   .height = height,
                   .slices = layers,
                   .blockBytes = image::formatInfo(format).blockBytes,
                   .rowPitch = padded.bytes,
                   .slicePitch = padded.total()},
       .layers = layerRange(0, layers),
       .bytes = BufferView::of(device_.buffers.find(buffer), region.bufferOffset, size),
       .obstacle = image->format().known() ? nullptr : "Swivel does not know its format"});
}

void Regions::addRange(VkImage handle, VkImageLayout layout, const VkImageSubresourceRange& range) {
  const std::shared_ptr<const Image> image = device_.images.find(handle);
  const uint32_t index = index_;
  for (uint32_t level = range.baseMipLevel;
       level < image->shape.levels && level - range.baseMipLevel < range.levelCount; ++level) {
    index_ = index;
    const auto depth = int32_t(image->surface(VK_IMAGE_ASPECT_COLOR_BIT, level).slices);
    addBox(handle, layout, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {},
           {INT32_MAX, INT32_MAX, depth});
  }
}

void wantCopyArguments(const Command& command, Arguments& arguments) {
  const Device& device = arguments.device();
  command.visit<cmd::CopyMemoryIndirectKHR>([&](const auto& copy) {
    arguments.want(rangeOfCopies<VkCopyMemoryIndirectCommandKHR>(device, *copy.pCopyMemoryIndirectInfo));
  });
  command.visit<cmd::CopyMemoryToImageIndirectKHR>([&](const auto& copy) {
    arguments.want(rangeOfCopies<VkCopyMemoryToImageIndirectCommandKHR>(device, *copy.pCopyMemoryToImageIndirectInfo));
  });
}

std::optional<Targets> targetsOfTransfer(const Device& device, const Command& command, const Arguments& arguments) {
  Regions regions(device);
  switch (command.id) {
    case Id::CopyBuffer: addBufferCopies(regions, command.as<cmd::CopyBuffer>()); break;
    case Id::CopyBuffer2: addBufferCopies(regions, *command.as<cmd::CopyBuffer2>().pCopyBufferInfo); break;
    case Id::CopyImage: regions.addCopies(command.as<cmd::CopyImage>()); break;
    case Id::CopyImage2: regions.addCopies(*command.as<cmd::CopyImage2>().pCopyImageInfo); break;
    case Id::ResolveImage: regions.addCopies(command.as<cmd::ResolveImage>()); break;
    case Id::ResolveImage2: regions.addCopies(*command.as<cmd::ResolveImage2>().pResolveImageInfo); break;
    case Id::CopyBufferToImage: addUploads(regions, command.as<cmd::CopyBufferToImage>()); break;
    case Id::CopyBufferToImage2:
      addUploads(regions, *command.as<cmd::CopyBufferToImage2>().pCopyBufferToImageInfo);
      break;
    case Id::CopyImageToBuffer: addDownloads(regions, command.as<cmd::CopyImageToBuffer>()); break;
    case Id::CopyImageToBuffer2:
      addDownloads(regions, *command.as<cmd::CopyImageToBuffer2>().pCopyImageToBufferInfo);
      break;
    case Id::BlitImage: addBlits(regions, command.as<cmd::BlitImage>()); break;
    case Id::BlitImage2: addBlits(regions, *command.as<cmd::BlitImage2>().pBlitImageInfo); break;
    case Id::ClearColorImage: addClears(regions, command.as<cmd::ClearColorImage>()); break;
    case Id::ClearDepthStencilImage: addClears(regions, command.as<cmd::ClearDepthStencilImage>()); break;
    case Id::FillBuffer: addFill(regions, device, command.as<cmd::FillBuffer>()); break;
    case Id::UpdateBuffer: {
      const auto& update = command.as<cmd::UpdateBuffer>();
      regions.addBytes(update.dstBuffer, update.dstOffset, update.dataSize);
      break;
    }
    case Id::CopyMemoryIndirectKHR:
      addIndirect(regions, arguments, *command.as<cmd::CopyMemoryIndirectKHR>().pCopyMemoryIndirectInfo);
      break;
    case Id::CopyMemoryToImageIndirectKHR:
      addIndirect(regions, arguments, *command.as<cmd::CopyMemoryToImageIndirectKHR>().pCopyMemoryToImageIndirectInfo);
      break;
    // What these write is in the driver's own layout, so it has no place in a dump.
    case Id::BuildAccelerationStructuresKHR:
    case Id::BuildAccelerationStructuresIndirectKHR:
    case Id::CopyAccelerationStructureKHR:
    case Id::CopyAccelerationStructureToMemoryKHR:
    case Id::CopyMemoryToAccelerationStructureKHR: break;
    default: return {};
  }
  return regions.take();
}

}  // namespace swivel::layer
