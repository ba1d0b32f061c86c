#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::icd {

// The two synchronisation and access scopes of a barrier or a subpass dependency.
struct Scopes {
  VkPipelineStageFlags2 srcStages = 0;
  VkAccessFlags2 srcAccess = 0;
  VkPipelineStageFlags2 dstStages = 0;
  VkAccessFlags2 dstAccess = 0;
};

// For any structure that has all four masks.
template <typename Barrier>
Scopes scopesOf(const Barrier& barrier) {
  return {barrier.srcStageMask, barrier.srcAccessMask, barrier.dstStageMask, barrier.dstAccessMask};
}

}  // namespace swivel::icd
