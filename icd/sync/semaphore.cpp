#include "icd/sync/semaphore.hpp"

#include "icd/chain.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/device.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {
namespace {

// Null for a binary semaphore.
const VkSemaphoreTypeCreateInfo* timelineOf(const VkSemaphoreCreateInfo& info) {
  const auto* type = findChained<VkSemaphoreTypeCreateInfo>(info);
  return type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? type : nullptr;
}

bool isExportable(const VkSemaphoreCreateInfo& info) {
  const auto* exported = findChained<VkExportSemaphoreCreateInfo>(info);
  return exported && exported->handleTypes;
}

}  // namespace

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) : Semaphore(timelineOf(info), isExportable(info)) {}

Semaphore::Semaphore(const VkSemaphoreTypeCreateInfo* timeline, bool isExportable)
    : SyncObject(timeline ? "Swivel timeline semaphore" : "Swivel binary semaphore",
                 timeline ? timeline->initialValue : 0, isExportable),
      isBinary_(!timeline) {}

SyncPoint Semaphore::pointToWaitFor(uint64_t value) {
  if (!isBinary_) return {payload(), value};
  SyncPoint point{payload(), payload()->latestSignal()};
  restorePermanent();
  return point;
}

SWIVEL_CREATE_AND_DESTROY(Semaphore)

VkResult SignalSemaphore(Device& device, const VkSemaphoreSignalInfo& info) {
  const SyncPoint point = objectOf(info.semaphore)->pointToSignal(info.value);
  device.monitor().update([&] {
    point.payload->raiseTo(point.value);
    for (const std::unique_ptr<Queue>& queue : device.queues()) queue->retireEmpty();
  });
  device.monitor().settleQueues();
  return VK_SUCCESS;
}

VkResult GetSemaphoreCounterValue(Device& device, Semaphore& semaphore, uint64_t& value) {
  const VkResult result = device.monitor().waitUntil([&] {
    value = semaphore.payload()->value();
    return true;
  });
  if (result == VK_SUCCESS) checkHostWait(semaphore, value);
  return result;
}

VkResult WaitSemaphores(Device& device, const VkSemaphoreWaitInfo& info, uint64_t timeout) {
  const bool waitsForAny = info.flags & VK_SEMAPHORE_WAIT_ANY_BIT;
  const auto isOver = [&] {
    for (uint32_t index = 0; index < info.semaphoreCount; ++index) {
      const SyncPoint point{objectOf(info.pSemaphores[index])->payload(), info.pValues[index]};
      if (device.monitor().hasReached(point) == waitsForAny) return waitsForAny;
    }
    return !waitsForAny;
  };
  const VkResult result = device.monitor().waitUntil(isOver, timeout);
  for (uint32_t index = 0; result == VK_SUCCESS && index < info.semaphoreCount; ++index) {
    checkHostWait(*objectOf(info.pSemaphores[index]), info.pValues[index]);
  }
  return result;
}

}  // namespace swivel::icd
