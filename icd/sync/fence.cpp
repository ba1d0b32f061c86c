#include "icd/sync/fence.hpp"

#include <algorithm>

#include "icd/chain.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {
namespace {

bool isExportable(const VkFenceCreateInfo& info) {
  const auto* exported = findChained<VkExportFenceCreateInfo>(info);
  return exported && exported->handleTypes;
}

}  // namespace

Fence::Fence(const VkFenceCreateInfo& info)
    : SyncObject("Swivel fence", info.flags & VK_FENCE_CREATE_SIGNALED_BIT ? 1 : 0, isExportable(info)) {}

void Fence::reset() {
  restorePermanent();
  payload()->reset();
}

SWIVEL_CREATE_AND_DESTROY(Fence)

VkResult ResetFences(Device& device, std::span<const VkFence> fences) {
  checkReset(fences);
  device.monitor().access([&] {
    for (VkFence fence : fences) objectOf(fence)->reset();
  });
  return VK_SUCCESS;
}

VkResult WaitForFences(Device& device, std::span<const VkFence> fences, VkBool32 waitAll, uint64_t timeout) {
  const auto isSignaled = [&](VkFence fence) { return device.monitor().hasReached(objectOf(fence)->point()); };
  const VkResult result = device.monitor().waitUntil(
      [&] { return waitAll ? std::ranges::all_of(fences, isSignaled) : std::ranges::any_of(fences, isSignaled); },
      timeout);
  if (result == VK_SUCCESS) checkHostWait(fences);
  return result;
}

VkResult GetFenceStatus(Device& device, Fence& fence) {
  const VkFence handle = handleOf(&fence);
  const VkResult result = WaitForFences(device, {&handle, 1}, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace swivel::icd
