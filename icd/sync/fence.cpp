#include "icd/sync/fence.hpp"

#include <algorithm>

#include "icd/objects/device.hpp"

namespace swivel::icd {

void Fence::signal(Device& device) {
  device.monitor().update([&] { signaled = true; });
}

SWIVEL_CREATE_AND_DESTROY(Fence)

VkResult ResetFences(Device& device, std::span<const VkFence> fences) {
  device.monitor().access([&] {
    for (VkFence fence : fences) objectOf(fence)->signaled = false;
  });
  return VK_SUCCESS;
}

VkResult WaitForFences(Device& device, std::span<const VkFence> fences, VkBool32 waitAll, uint64_t timeout) {
  const auto signaled = [](VkFence fence) { return objectOf(fence)->signaled; };
  const size_t needed = waitAll ? fences.size() : 1;
  return device.monitor().waitUntil(
      [&] { return size_t(std::count_if(fences.begin(), fences.end(), signaled)) >= needed; }, timeout);
}

VkResult GetFenceStatus(Device& device, Fence& fence) {
  const VkResult result = device.monitor().waitUntil([&] { return fence.signaled; }, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace swivel::icd
