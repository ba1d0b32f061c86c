#include "tools/lib/client/sparse.hpp"

#include <algorithm>

namespace swivel::client {
namespace {

VkResult submitAndWait(const Device& device, VkBindSparseInfo info) {
  info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
  const VkResult result = vkQueueBindSparse(device.queue(), 1, &info, VK_NULL_HANDLE);
  return result == VK_SUCCESS ? vkQueueWaitIdle(device.queue()) : result;
}

}  // namespace

VkSparseImageMemoryRequirements sparseRequirementsOf(const Device& device, VkImage image) {
  uint32_t count = 1;
  VkSparseImageMemoryRequirements requirements{};
  vkGetImageSparseMemoryRequirements(device, image, &count, &requirements);
  return requirements;
}

Owned<VkDeviceMemory> allocateBlocks(const Device& device, VkImage image, VkDeviceSize count) {
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device, image, &requirements);
  requirements.size = count * kSparseBlock;
  return device.allocate(requirements);
}

VkSparseImageMemoryBind tileBind(const Image& image, VkExtent3D granularity, const Slice& slice, VkOffset3D tile,
                                 VkDeviceMemory memory, VkDeviceSize block) {
  const auto [width, height, depth] = granularity;
  const VkOffset3D corner{tile.x * int32_t(width), tile.y * int32_t(height), tile.z * int32_t(depth)};
  const VkExtent2D level = image.extent(slice.level);
  return {.subresource = {slice.aspect ? slice.aspect : aspectsOf(image.info().format), slice.level, slice.layer},
          .offset = corner,
          .extent = {std::min(width, level.width - corner.x), std::min(height, level.height - corner.y),
                     std::min(depth, std::max(image.info().depth >> slice.level, 1U) - corner.z)},
          .memory = memory,
          .memoryOffset = block * kSparseBlock};
}

VkResult bindBlocks(const Device& device, VkBuffer buffer, std::span<const VkSparseMemoryBind> binds) {
  const VkSparseBufferMemoryBindInfo list{buffer, countOf(binds), binds.data()};
  return submitAndWait(device, {.bufferBindCount = 1, .pBufferBinds = &list});
}

VkResult bindBlocks(const Device& device, VkImage image, std::span<const VkSparseMemoryBind> binds) {
  const VkSparseImageOpaqueMemoryBindInfo list{image, countOf(binds), binds.data()};
  return submitAndWait(device, {.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &list});
}

VkResult bindTiles(const Device& device, VkImage image, std::span<const VkSparseImageMemoryBind> binds) {
  const VkSparseImageMemoryBindInfo list{image, countOf(binds), binds.data()};
  return submitAndWait(device, {.imageBindCount = 1, .pImageBinds = &list});
}

}  // namespace swivel::client
