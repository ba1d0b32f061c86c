// No fault: blits clamp at the edge of the source region, since each reads a copy of that region alone.
#include <map>

#include "tests/support/fault_layer/layer.hpp"
#include "tools/lib/client/handle.hpp"

namespace swivel::faults {
namespace {

VkDevice device;
std::map<VkImage, VkFormat> formats;

struct Copy {
  client::Owned<VkDeviceMemory> memory;
  client::Owned<VkImage> image;
};
// Until the queue has run the blits.
std::vector<Copy> copies;

VkImage createCopy(VkFormat format, VkExtent3D extent, uint32_t layers) {
  Copy& copy = copies.emplace_back();
  copy.image = client::create(device, NEXT(CreateImage), NEXT(DestroyImage),
                              {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = extent,
                               .mipLevels = 1,
                               .arrayLayers = layers,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  VkMemoryRequirements needs{};
  NEXT(GetImageMemoryRequirements)(device, copy.image, &needs);
  copy.memory = client::create(device, NEXT(AllocateMemory), NEXT(FreeMemory),
                               {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size});
  NEXT(BindImageMemory)(device, copy.image, copy.memory, 0);
  return copy.image;
}

VkResult CreateImage(VkDevice given, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                     VkImage* image) {
  device = given;
  const VkResult result = NEXT(CreateImage)(device, info, allocator, image);
  formats[*image] = info->format;
  return result;
}

// The driver below is Swivel, which needs neither barriers nor layouts.
void CmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* given) {
  for (VkImageBlit2 region : std::span(given->pRegions, given->regionCount)) {
    const auto [first, last] = region.srcOffsets;
    const VkOffset3D corner{std::min(first.x, last.x), std::min(first.y, last.y), 0};
    const VkExtent3D extent{uint32_t(std::abs(last.x - first.x)), uint32_t(std::abs(last.y - first.y)), 1};
    const VkImageSubresourceLayers layers{region.srcSubresource.aspectMask, 0, 0, region.srcSubresource.layerCount};
    const VkImageCopy copy{region.srcSubresource, corner, layers, {}, extent};
    VkBlitImageInfo2 info = *given;
    info.srcImage = createCopy(formats[given->srcImage], extent, layers.layerCount);
    NEXT(CmdCopyImage)(commands, given->srcImage, given->srcImageLayout, info.srcImage, info.srcImageLayout, 1, &copy);
    region.srcSubresource = layers;
    for (VkOffset3D& offset : region.srcOffsets) offset = {offset.x - corner.x, offset.y - corner.y, offset.z};
    info.regionCount = 1;
    info.pRegions = &region;
    NEXT(CmdBlitImage2)(commands, &info);
  }
}

VkResult QueueWaitIdle(VkQueue queue) {
  const VkResult result = NEXT(QueueWaitIdle)(queue);
  copies.clear();
  return result;
}

}  // namespace

std::vector<Hook> regionClampHooks() { return {HOOK(CreateImage), HOOK(CmdBlitImage2), HOOK(QueueWaitIdle)}; }

}  // namespace swivel::faults
