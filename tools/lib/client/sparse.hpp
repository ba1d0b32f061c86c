// Sparse resources. An Image whose flags are sparse starts without memory.
#pragma once

#include <span>

#include "tools/lib/client/image.hpp"

namespace swivel::client {

// Of every standard tile.
inline constexpr VkDeviceSize kSparseBlock = 65536;
inline constexpr VkImageCreateFlags kPartiallyResident =
    VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;

// Of its first aspect.
VkSparseImageMemoryRequirements sparseRequirementsOf(const Device& device, VkImage image);
Owned<VkDeviceMemory> allocateBlocks(const Device& device, VkImage image, VkDeviceSize count);

// The tile with these numbers along each axis, cut off at the level's edges. Null memory unbinds it.
VkSparseImageMemoryBind tileBind(const Image& image, VkExtent3D granularity, const Slice& slice, VkOffset3D tile,
                                 VkDeviceMemory memory, VkDeviceSize block);

// These submit one batch, and wait for the queue.
VkResult bindBlocks(const Device& device, VkBuffer buffer, std::span<const VkSparseMemoryBind> binds);
VkResult bindBlocks(const Device& device, VkImage image, std::span<const VkSparseMemoryBind> binds);
VkResult bindTiles(const Device& device, VkImage image, std::span<const VkSparseImageMemoryBind> binds);

}  // namespace swivel::client
