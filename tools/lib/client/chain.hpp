#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::client {

template <typename Structure>
const Structure* findChained(const void* chain, VkStructureType type) {
  const auto* link = static_cast<const VkBaseInStructure*>(chain);
  while (link && link->sType != type) link = link->pNext;
  return reinterpret_cast<const Structure*>(link);
}

}  // namespace swivel::client
