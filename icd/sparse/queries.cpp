// The shapes of tiles, and where mip tails are bound.
#include "icd/objects/device.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/image_support.hpp"
#include "sparse/tile_layout.hpp"

namespace swivel::icd {
namespace {

using sparse::kBlockBytes;

VkSparseImageFormatProperties propertiesOf(const image::FormatInfo& format, VkImageAspectFlags aspect, VkImageType type,
                                           uint32_t samples) {
  const image::FormatInfo& plane = image::formatInfo(format.formatOf(aspect));
  const VkExtent3D tile = sparse::standardTileShape(type, plane.blockBytes, samples);
  return {aspect, {tile.width * plane.blockWidth, tile.height * plane.blockHeight, tile.depth}, 0};
}

std::vector<VkSparseImageFormatProperties> propertiesOf(PhysicalDevice& device,
                                                        const VkPhysicalDeviceSparseImageFormatInfo2& info) {
  const VkPhysicalDeviceImageFormatInfo2 image{
      .format = info.format,
      .type = info.type,
      .tiling = info.tiling,
      .usage = info.usage,
      .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
  std::vector<VkSparseImageFormatProperties> properties;
  if (!(imageLimitsOf(device, image).sampleCounts & info.samples)) return properties;
  const image::FormatInfo& format = image::formatInfo(info.format);
  for (VkImageAspectFlags aspects = format.aspects; aspects != 0; aspects &= aspects - 1)
    properties.push_back(propertiesOf(format, aspects & -aspects, info.type, info.samples));
  return properties;
}

std::vector<VkSparseImageMemoryRequirements> requirementsOf(const Image& image) {
  std::vector<VkSparseImageMemoryRequirements> requirements;
  if (!(image.flags() & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) return requirements;
  const image::ImageShape& shape = image.layout().shape();
  const sparse::TileLayout tiles(image.layout());
  for (const sparse::TileLayout::Plane& plane : tiles.planes()) {
    requirements.push_back({propertiesOf(image.layout().format(), plane.aspect, shape.type, shape.samples),
                            plane.firstTailLevel, plane.tailBlocks * kBlockBytes, plane.firstTailBlock * kBlockBytes,
                            tiles.blocksPerLayer() * kBlockBytes});
  }
  return requirements;
}

template <typename Extended, typename Plain>
void addEach(OutArray<Extended>& out, Plain Extended::* member, const std::vector<Plain>& values) {
  for (const Plain& value : values) {
    if (Extended* element = out.next()) element->*member = value;
  }
}

}  // namespace

void GetPhysicalDeviceSparseImageFormatProperties(PhysicalDevice& device, VkFormat format, VkImageType type,
                                                  VkSampleCountFlagBits samples, VkImageUsageFlags usage,
                                                  VkImageTiling tiling, OutArray<VkSparseImageFormatProperties> out) {
  out.addAll(
      propertiesOf(device, {.format = format, .type = type, .samples = samples, .usage = usage, .tiling = tiling}));
}

void GetPhysicalDeviceSparseImageFormatProperties2(PhysicalDevice& device,
                                                   const VkPhysicalDeviceSparseImageFormatInfo2& info,
                                                   OutArray<VkSparseImageFormatProperties2> out) {
  addEach(out, &VkSparseImageFormatProperties2::properties, propertiesOf(device, info));
}

void GetImageSparseMemoryRequirements(Device&, Image& image, OutArray<VkSparseImageMemoryRequirements> out) {
  out.addAll(requirementsOf(image));
}

void GetImageSparseMemoryRequirements2(Device&, const VkImageSparseMemoryRequirementsInfo2& info,
                                       OutArray<VkSparseImageMemoryRequirements2> out) {
  addEach(out, &VkSparseImageMemoryRequirements2::memoryRequirements, requirementsOf(*objectOf(info.image)));
}

void GetDeviceImageSparseMemoryRequirements(Device&, const VkDeviceImageMemoryRequirements& info,
                                            OutArray<VkSparseImageMemoryRequirements2> out) {
  addEach(out, &VkSparseImageMemoryRequirements2::memoryRequirements, requirementsOf(Image(*info.pCreateInfo)));
}

}  // namespace swivel::icd
