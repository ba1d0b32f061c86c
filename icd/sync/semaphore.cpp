#include "icd/sync/semaphore.hpp"

#include "icd/chain.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
  const auto* type = findChained<VkSemaphoreTypeCreateInfo>(info);
  if (type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE) {
    binary_ = false;
    value_ = type->initialValue;
  }
}

void Semaphore::signal(Device& device, uint64_t value) {
  device.monitor().update([&] { pointToSignal(value).signal(); });
}

SWIVEL_CREATE_AND_DESTROY(Semaphore)

VkResult SignalSemaphore(Device& device, const VkSemaphoreSignalInfo& info) {
  objectOf(info.semaphore)->signal(device, info.value);
  device.monitor().settleQueues();
  return VK_SUCCESS;
}

VkResult GetSemaphoreCounterValue(Device& device, Semaphore& semaphore, uint64_t& value) {
  return device.monitor().waitUntil([&] {
    value = semaphore.value();
    return true;
  });
}

VkResult WaitSemaphores(Device& device, const VkSemaphoreWaitInfo& info, uint64_t timeout) {
  const uint32_t needed = info.flags & VK_SEMAPHORE_WAIT_ANY_BIT ? 1 : info.semaphoreCount;
  const auto enoughReached = [&] {
    uint32_t reached = 0;
    for (uint32_t index = 0; index < info.semaphoreCount; ++index) {
      reached += objectOf(info.pSemaphores[index])->value() >= info.pValues[index];
    }
    return reached >= needed;
  };
  return device.monitor().waitUntil(enoughReached, timeout);
}

}  // namespace swivel::icd
