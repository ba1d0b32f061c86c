// The accesses of copies, blits, resolves and clears, whose regions planning has checked.
#include "icd/commands/accesses/families.hpp"
#include "icd/commands/indirect_copies.hpp"
#include "icd/objects/image.hpp"
#include "transfer/checks.hpp"

namespace swivel::icd {
namespace {

using Operand = cmd::Transfer::Operand;

bool is3d(const image::Image& image) { return image.shape().type == VK_IMAGE_TYPE_3D; }

uint32_t layerCountOf(const image::Image& image, const VkImageSubresourceLayers& layers) {
  return std::min(layers.layerCount, image.shape().layers - layers.baseArrayLayer);
}

const image::FormatInfo& formatOf(const image::Image& image, VkImageAspectFlags aspect) {
  return image::formatInfo(image.format().formatOf(aspect));
}

Rotation rotationOf(transfer::Transform transform) {
  return transform ? *Rotation::fromTransform(*transform) : Rotation();
}

// The box lies between two opposite corners, and is cut off at the edges of the level.
void addBox(Accesses& list, Access access, const image::Image& image, const VkImageSubresourceLayers& layers,
            VkOffset3D corner, VkOffset3D opposite, Rotation rotation = {}) {
  const NativeRect rect{std::min(corner.x, opposite.x), std::min(corner.y, opposite.y), std::max(corner.x, opposite.x),
                        std::max(corner.y, opposite.y)};
  transfer::forEachAspect(layers.aspectMask, [&](VkImageAspectFlags aspect) {
    const image::Surface surface = image.surface(aspect, layers.mipLevel);
    access.texels = {
        .image = &image,
        .aspect = aspect,
        .level = layers.mipLevel,
        .firstLayer = is3d(image) ? uint32_t(std::min(corner.z, opposite.z)) : layers.baseArrayLayer,
        .layerCount = is3d(image) ? uint32_t(std::abs(opposite.z - corner.z)) : layerCountOf(image, layers),
        .rect = rect.intersect(rectOf(surface)),
        .rotation = rotation,
        .surface = surface};
    if (surface.data && !access.texels->rect.empty() && access.texels->layerCount > 0) list.push_back(access);
  });
}

VkOffset3D endOf(VkOffset3D start, int64_t width, int64_t height, int64_t depth) {
  return {int32_t(start.x + width), int32_t(start.y + height), int32_t(start.z + depth)};
}

// The accesses of one region.
struct RegionAccesses {
  Accesses& list;
  const Operand& from;
  const Operand& to;
  Access read;
  Access write;
  // The texels around its source region that a blit also reads.
  int32_t margin;

  void addBytes(Access access, const Operand& operand, VkDeviceSize offset, VkDeviceSize size) const {
    if (operand.buffer.empty() || size == 0) return;
    access.bytes = operand.buffer.subspan(offset, size);
    access.bufferOffset = offset;
    list.push_back(access);
  }

  void add(const VkBufferCopy& region) const {
    addBytes(read, from, region.srcOffset, region.size);
    addBytes(write, to, region.dstOffset, region.size);
  }

  // The extent counts the source's texels, and one of the two images may be compressed.
  void add(const VkImageCopy& region) const {
    const auto [width, height, depth] = region.extent;
    const image::FormatInfo& source = formatOf(*from.image, region.srcSubresource.aspectMask);
    const image::FormatInfo& target = formatOf(*to.image, region.dstSubresource.aspectMask);
    addBox(list, read, *from.image, region.srcSubresource, region.srcOffset,
           endOf(region.srcOffset, width, height, depth));
    addBox(list, write, *to.image, region.dstSubresource, region.dstOffset,
           endOf(region.dstOffset, divideRoundingUp<int64_t>(width, source.blockWidth) * target.blockWidth,
                 divideRoundingUp<int64_t>(height, source.blockHeight) * target.blockHeight, depth));
  }

  void add(const cmd::Transfer::Rotated<VkBufferImageCopy>& copy) const {
    const VkBufferImageCopy& region = copy.region;
    const image::Image& image = from.image ? *from.image : *to.image;
    const Rotation rotation = rotationOf(copy.transform);
    const auto [width, height, depth] = region.imageExtent;
    const uint32_t layers = is3d(image) ? depth : layerCountOf(image, region.imageSubresource);
    if (width == 0 || height == 0 || depth == 0 || layers == 0) return;

    // In the image, the region is rotated around imageOffset.
    int64_t reachX = width;
    int64_t reachY = height;
    rotation.rotate(reachX, reachY);
    addBox(list, from.image ? read : write, image, region.imageSubresource, region.imageOffset,
           endOf(region.imageOffset, reachX, reachY, depth), rotation);

    // In the buffer it is upright.
    const Operand& buffer = from.image ? to : from;
    const image::FormatInfo& format = formatOf(image, region.imageSubresource.aspectMask);
    const auto columns = [&](uint32_t texels) { return divideRoundingUp<size_t>(texels, format.blockWidth); };
    const auto rows = [&](uint32_t texels) { return divideRoundingUp<size_t>(texels, format.blockHeight); };
    const size_t rowPitch = columns(std::max(region.bufferRowLength, width)) * format.blockBytes;
    const image::Surface surface{.data = buffer.buffer.data() + region.bufferOffset,
                                 .format = format.format,
                                 .width = width,
                                 .height = height,
                                 .slices = layers,
                                 .blockBytes = format.blockBytes,
                                 .rowPitch = rowPitch,
                                 .slicePitch = rows(std::max(region.bufferImageHeight, height)) * rowPitch};
    Access access = from.image ? write : read;
    access.texels = {.aspect = region.imageSubresource.aspectMask,
                     .layerCount = layers,
                     .rect = rectOf(surface),
                     .rotation = rotation,
                     .surface = surface};
    addBytes(access, buffer, region.bufferOffset,
             surface.at(columns(width), rows(height) - 1, layers - 1) - surface.data);
  }

  // Filtering clamps at the edges of the image, not of the region, so a linear blit reads one texel further.
  void add(const cmd::Transfer::Rotated<VkImageBlit>& blit) const {
    const VkImageBlit& region = blit.region;
    const auto [a, b] = region.srcOffsets;
    const auto depth =
        int32_t(from.image->extentOf(region.srcSubresource.aspectMask, region.srcSubresource.mipLevel).depth);
    addBox(list, read, *from.image, region.srcSubresource,
           {std::min(a.x, b.x) - margin, std::min(a.y, b.y) - margin, std::max(std::min(a.z, b.z) - margin, 0)},
           {std::max(a.x, b.x) + margin, std::max(a.y, b.y) + margin, std::min(std::max(a.z, b.z) + margin, depth)});
    addBox(list, write, *to.image, region.dstSubresource, region.dstOffsets[0], region.dstOffsets[1],
           rotationOf(blit.transform));
  }

  void add(const cmd::Transfer::AddressedCopy& copy) const {
    const Operand memory{copy.memory};
    RegionAccesses{list, from.image ? from : memory, to.image ? to : memory, read, write, 0}.add(
        cmd::Transfer::Rotated<VkBufferImageCopy>{copy.region});
  }

  void add(const transfer::ByteCopy& copy) const {
    addBytes(read, {copy.from}, 0, copy.from.size());
    addBytes(write, {{copy.to, copy.from.size()}}, 0, copy.from.size());
  }

  void add(const VkImageSubresourceRange& range) const { addSubresources(list, write, *to.image, range); }
};

}  // namespace

void addSubresources(Accesses& list, Access access, const image::Image& image, const VkImageSubresourceRange& range) {
  const image::ImageShape& shape = image.shape();
  VkImageAspectFlags aspects = range.aspectMask & image.format().aspects;
  // Colour stands for all planes.
  if (image.format().isMultiPlanar() && (aspects & VK_IMAGE_ASPECT_COLOR_BIT)) {
    aspects = image.format().aspects & ~VK_IMAGE_ASPECT_COLOR_BIT;
  }
  if (aspects == 0 || range.baseArrayLayer >= shape.layers) return;
  for (uint32_t level = range.baseMipLevel; level < shape.levels && level - range.baseMipLevel < range.levelCount;
       ++level) {
    const auto depth = int32_t(image.extentOf(aspects & -aspects, level).depth);
    addBox(list, access, image, {aspects, level, range.baseArrayLayer, range.layerCount}, {},
           {INT32_MAX, INT32_MAX, depth});
  }
}

void addTransition(Accesses& list, const Access& access, const Image& image, const VkImageSubresourceRange& range) {
  const image::Image& layout = image.layout();
  if (!image.transitionsBySlice()) return addSubresources(list, access, layout, range);
  for (uint32_t level = range.baseMipLevel;
       level < layout.shape().levels && level - range.baseMipLevel < range.levelCount; ++level) {
    const uint32_t depth = layout.extentOf(VK_IMAGE_ASPECT_COLOR_BIT, level).depth;
    const uint32_t first = std::min(range.baseArrayLayer, depth);
    const uint32_t end = first + std::min(range.layerCount, depth - first);
    addBox(list, access, layout, {range.aspectMask & layout.format().aspects, level, 0, 1}, {0, 0, int32_t(first)},
           {INT32_MAX, INT32_MAX, int32_t(end)});
  }
}

// The addresses are not known until it runs, so it may reach any buffer that has one.
void addIndirectCopy(Accesses& list, const cmd::CopyIndirect& copy, const Device& device) {
  if (copy.count == 0) return;
  list.push_back({.stages = VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR,
                  .access = VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT,
                  .bytes = copy.arguments});
  Access addressed{Access::Kind::Address, VK_PIPELINE_STAGE_2_COPY_BIT,
                   VK_ACCESS_2_TRANSFER_READ_BIT | (copy.to.image ? 0 : VK_ACCESS_2_TRANSFER_WRITE_BIT)};
  LiveResources().forEachAddressable(device, [&](ResourceId id, const Resource& buffer) {
    addressed.resource = id;
    addressed.bytes = buffer.bytes;
    list.push_back(addressed);
  });
  for (uint32_t index = 0; index < copy.subresources.size(); ++index) {
    const VkBufferImageCopy whole = regionOfIndirect(*copy.to.image, copy.subresources[index], {});
    addBox(list,
           {Access::Kind::Transfer, VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, index, false,
            copy.to.layout},
           *copy.to.image, whole.imageSubresource, whole.imageOffset,
           endOf(whole.imageOffset, INT32_MAX, INT32_MAX, whole.imageExtent.depth));
  }
}

void addTransfer(Accesses& list, const cmd::Transfer& transfer) {
  const auto addRegions = [&](auto regions) {
    for (uint32_t index = 0; index < regions.size(); ++index) {
      const auto access = [&](VkAccessFlags2 flags, const Operand& operand) {
        return Access{Access::Kind::Transfer, transfer.stage, flags, index, false, operand.layout};
      };
      RegionAccesses{list,
                     transfer.from,
                     transfer.to,
                     access(VK_ACCESS_2_TRANSFER_READ_BIT, transfer.from),
                     access(VK_ACCESS_2_TRANSFER_WRITE_BIT, transfer.to),
                     transfer.filter == VK_FILTER_LINEAR}
          .add(regions[index]);
    }
  };
  std::visit(addRegions, transfer.regions);
}

}  // namespace swivel::icd
