#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::image {

// Of a VkMemoryToImageCopy or a VkImageToMemoryCopy.
VkBufferImageCopy asBufferCopy(const auto& region) {
  return {0,
          region.memoryRowLength,
          region.memoryImageHeight,
          region.imageSubresource,
          region.imageOffset,
          region.imageExtent};
}

}  // namespace swivel::image
