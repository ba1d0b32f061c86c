#include "tools/layer/queues.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "tools/layer/replay/replay.hpp"

namespace swivel::layer {

struct Submission {
  VkQueue queue = VK_NULL_HANDLE;
  Semaphores waits;
  std::vector<VkCommandBuffer> commandBuffers;
  std::vector<std::shared_ptr<const Recording>> recordings;
  Semaphores signals;
  VkFence fence = VK_NULL_HANDLE;
  // A queue's label keeps its place among the submissions.
  std::optional<std::pair<dump::Labels::Action, std::string>> label;
};

namespace {

using Lock = std::unique_lock<std::recursive_mutex>;
using Action = dump::Labels::Action;

constexpr std::chrono::milliseconds kPollingInterval{1};

bool signals(const Submission& submission, VkSemaphore semaphore) {
  return std::ranges::count(submission.signals.handles, semaphore) != 0;
}

bool isReady(const Device& device, const Submission& submission, std::span<const Submission* const> earlier) {
  const auto isAnyEarlier = [&](const auto& test) { return std::ranges::any_of(earlier, test); };
  if (isAnyEarlier([&](const Submission* each) { return each->queue == submission.queue; })) return false;
  for (size_t index = 0; index < submission.waits.handles.size(); ++index) {
    VkSemaphore semaphore = submission.waits.handles[index];
    if (!device.semaphoreTypes.find(semaphore)) {
      if (isAnyEarlier([&](const Submission* each) { return signals(*each, semaphore); })) return false;
      continue;
    }
    uint64_t value = 0;
    check(device.vk.GetSemaphoreCounterValue(device.handle, semaphore, &value));
    if (value < submission.waits.values[index]) return false;
  }
  return true;
}

void run(Device& device, const Submission& submission) {
  Queue& queue = *device.queues.find(submission.queue);
  if (submission.label) queue.labels.apply(submission.label->first, true, submission.label->second);
  queue.stream.waitFor(submission.waits);
  const bool isReplayed = dump::isDumping();
  if (isReplayed) Replay(queue.stream, queue.labels).run(submission.recordings);
  queue.stream.submit(submission.signals,
                      std::span(submission.commandBuffers).first(isReplayed ? 0 : submission.commandBuffers.size()));
  if (submission.fence) check(device.vk.QueueSubmit(submission.queue, 0, nullptr, submission.fence));
}

// Runs every submission that can run.
VkResult advance(Device& device) {
  try {
    std::vector<const Submission*> held;
    while (held.size() < device.waiting.size()) {
      const auto next = device.waiting.begin() + ptrdiff_t(held.size());
      if (!isReady(device, **next, held)) {
        held.push_back(next->get());
        continue;
      }
      const std::shared_ptr<const Submission> ready = *next;
      device.waiting.erase(next);
      run(device, *ready);
      held.clear();
    }
  } catch (const Failure& failure) {
    return fail(device, failure);
  }
  return device.failure;
}

// Only another thread or process can end this wait. It gives VK_TIMEOUT, or else takes the time spent off `timeout`.
VkResult advanceUntil(Device& device, Lock& lock, FunctionRef<bool()> isDone, uint64_t& timeout) {
  const auto interval = uint64_t(std::chrono::nanoseconds(kPollingInterval).count());
  while (advance(device) == VK_SUCCESS && !device.waiting.empty() && !isDone()) {
    if (timeout == 0) return VK_TIMEOUT;
    if (timeout != UINT64_MAX) timeout -= std::min(timeout, interval);
    lock.unlock();
    std::this_thread::sleep_for(kPollingInterval);
    lock.lock();
  }
  return device.failure;
}

VkResult advanceWhileAny(Device& device, Lock& lock, const auto& isAwaited) {
  uint64_t timeout = UINT64_MAX;
  return advanceUntil(
      device, lock,
      [&] { return std::ranges::none_of(device.waiting, [&](const auto& each) { return isAwaited(*each); }); },
      timeout);
}

void addCommandBuffer(const Device& device, Submission& submission, VkCommandBuffer handle) {
  const std::shared_ptr<const Recording> recording = device.commandBuffers.find(handle)->recording;
  submission.commandBuffers.push_back(handle);
  submission.recordings.push_back(recording);
  if (recording && !recording->obstacle.empty()) dump::stopDump(recording->obstacle);
}

void read(const Device& device, const VkSubmitInfo& info, Submission& submission) {
  const auto* values = chained<VkTimelineSemaphoreSubmitInfo>(info);
  for (uint32_t index = 0; index < info.waitSemaphoreCount; ++index) {
    submission.waits.add(info.pWaitSemaphores[index],
                         values && index < values->waitSemaphoreValueCount ? values->pWaitSemaphoreValues[index] : 0);
  }
  for (uint32_t index = 0; index < info.signalSemaphoreCount; ++index) {
    submission.signals.add(info.pSignalSemaphores[index], values && index < values->signalSemaphoreValueCount
                                                              ? values->pSignalSemaphoreValues[index]
                                                              : 0);
  }
  for (VkCommandBuffer each : std::span(info.pCommandBuffers, info.commandBufferCount))
    addCommandBuffer(device, submission, each);
  const auto* protection = chained<VkProtectedSubmitInfo>(info);
  if (protection && protection->protectedSubmit) dump::stopDump("a submission is protected");
}

void read(const Device& device, const VkSubmitInfo2& info, Submission& submission) {
  for (const auto& each : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount))
    submission.waits.add(each.semaphore, each.value);
  for (const auto& each : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount))
    submission.signals.add(each.semaphore, each.value);
  for (const auto& each : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount))
    addCommandBuffer(device, submission, each.commandBuffer);
  if (info.flags & VK_SUBMIT_PROTECTED_BIT) dump::stopDump("a submission is protected");
}

template <auto kFunction, typename Info>
VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const Info* infos, VkFence fence) {
  Device& device = deviceOf(queue);
  const Lock lock(device.mutex);
  std::vector<Submission> submissions(std::max(count, 1U), Submission{queue});
  const bool isTakenOver = dump::isDumping() || !device.waiting.empty();
  for (uint32_t index = 0; isTakenOver && index < count; ++index) read(device, infos[index], submissions[index]);
  if (!dump::isDumping() && device.waiting.empty()) return (device.vk.*kFunction)(queue, count, infos, fence);
  submissions.back().fence = fence;
  for (Submission& each : submissions) device.waiting.push_back(std::make_shared<Submission>(std::move(each)));
  return advance(device);
}

constexpr PFN_vkQueueSubmit QueueSubmit = submit<&DeviceTable::QueueSubmit>;
constexpr PFN_vkQueueSubmit2 QueueSubmit2 = submit<&DeviceTable::QueueSubmit2>;

VKAPI_ATTR VkResult VKAPI_CALL QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos,
                                               VkFence fence) {
  Device& device = deviceOf(queue);
  Lock lock(device.mutex);
  for (const auto& each : std::span(infos, count))
    awaitSignals(device, lock, {each.pWaitSemaphores, each.waitSemaphoreCount});
  return device.vk.QueueBindSparse(queue, count, infos, fence);
}

// Labels

void addLabel(VkQueue queue, Action action, const char* text) {
  Device& device = deviceOf(queue);
  const Lock lock(device.mutex);
  device.waiting.push_back(
      std::make_shared<Submission>(Submission{.queue = queue, .label = std::pair(action, text ? text : "")}));
  advance(device);
}

VKAPI_ATTR void VKAPI_CALL QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  const Lock lock(deviceOf(queue).mutex);
  addLabel(queue, Action::Begin, label->pLabelName);
  deviceOf(queue).vk.QueueBeginDebugUtilsLabelEXT(queue, label);
}

VKAPI_ATTR void VKAPI_CALL QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  const Lock lock(deviceOf(queue).mutex);
  addLabel(queue, Action::Insert, label->pLabelName);
  deviceOf(queue).vk.QueueInsertDebugUtilsLabelEXT(queue, label);
}

VKAPI_ATTR void VKAPI_CALL QueueEndDebugUtilsLabelEXT(VkQueue queue) {
  const Lock lock(deviceOf(queue).mutex);
  addLabel(queue, Action::End, nullptr);
  deviceOf(queue).vk.QueueEndDebugUtilsLabelEXT(queue);
}

// Waits. The driver knows nothing of what is held back, so each must first let that run.

VKAPI_ATTR VkResult VKAPI_CALL QueueWaitIdle(VkQueue queue) {
  Device& device = deviceOf(queue);
  Lock lock(device.mutex);
  const VkResult result = advanceWhileAny(device, lock, [&](const Submission& each) { return each.queue == queue; });
  // No other thread has work for this queue now.
  lock.unlock();
  return result != VK_SUCCESS ? result : device.vk.QueueWaitIdle(queue);
}

VKAPI_ATTR VkResult VKAPI_CALL DeviceWaitIdle(VkDevice handle) {
  Device& device = deviceOf(handle);
  Lock lock(device.mutex);
  const VkResult result = advanceWhileAny(device, lock, [](const Submission&) { return true; });
  lock.unlock();
  return result != VK_SUCCESS ? result : device.vk.DeviceWaitIdle(handle);
}

// `wait` takes a timeout.
VkResult waitFor(Device& device, uint64_t timeout, FunctionRef<VkResult(uint64_t)> wait) {
  Lock lock(device.mutex);
  const VkResult result = advanceUntil(device, lock, [&] { return wait(0) != VK_TIMEOUT; }, timeout);
  if (result != VK_SUCCESS) return result;
  lock.unlock();
  return wait(timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL WaitForFences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all,
                                             uint64_t timeout) {
  Device& device = deviceOf(handle);
  return waitFor(device, timeout,
                 [&](uint64_t left) { return device.vk.WaitForFences(handle, count, fences, all, left); });
}

VKAPI_ATTR VkResult VKAPI_CALL WaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  Device& device = deviceOf(handle);
  return waitFor(device, timeout, [&](uint64_t left) { return device.vk.WaitSemaphores(handle, info, left); });
}

template <auto kFunction, typename... Arguments>
VKAPI_ATTR VkResult VKAPI_CALL poll(VkDevice handle, Arguments... arguments) {
  Device& device = deviceOf(handle);
  const Lock lock(device.mutex);
  const VkResult result = advance(device);
  return result != VK_SUCCESS ? result : (device.vk.*kFunction)(handle, arguments...);
}

constexpr PFN_vkGetFenceStatus GetFenceStatus = poll<&DeviceTable::GetFenceStatus>;
constexpr PFN_vkGetSemaphoreCounterValue GetSemaphoreCounterValue = poll<&DeviceTable::GetSemaphoreCounterValue>;

VKAPI_ATTR VkResult VKAPI_CALL SignalSemaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.SignalSemaphore(handle, info);
  const Lock lock(device.mutex);
  advance(device);
  return result;
}

// Objects

VKAPI_ATTR VkResult VKAPI_CALL CreateSemaphore(VkDevice handle, const VkSemaphoreCreateInfo* info,
                                               const VkAllocationCallbacks* allocator, VkSemaphore* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateSemaphore(handle, info, allocator, made);
  const auto* type = chained<VkSemaphoreTypeCreateInfo>(*info);
  if (result == VK_SUCCESS && type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE) {
    device.semaphoreTypes.add(*made, std::make_shared<const VkSemaphoreType>(type->semaphoreType));
  }
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                            const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  const Lock lock(device.mutex);
  device.semaphoreTypes.remove(semaphore);
  device.vk.DestroySemaphore(handle, semaphore, allocator);
}

void addQueue(Device& device, VkQueue queue, uint32_t family) {
  const Lock lock(device.mutex);
  if (queue && !device.queues.find(queue)) device.queues.add(queue, std::make_shared<Queue>(device, queue, family));
}

VKAPI_ATTR void VKAPI_CALL GetDeviceQueue(VkDevice handle, uint32_t family, uint32_t index, VkQueue* queue) {
  deviceOf(handle).vk.GetDeviceQueue(handle, family, index, queue);
  addQueue(deviceOf(handle), *queue, family);
}

VKAPI_ATTR void VKAPI_CALL GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  deviceOf(handle).vk.GetDeviceQueue2(handle, info, queue);
  addQueue(deviceOf(handle), *queue, info->queueFamilyIndex);
}

}  // namespace

void awaitSignals(Device& device, Lock& lock, std::span<const VkSemaphore> semaphores) {
  advanceWhileAny(device, lock, [&](const Submission& each) {
    return std::ranges::any_of(semaphores,
                               [&](VkSemaphore one) { return !device.semaphoreTypes.find(one) && signals(each, one); });
  });
}

// Part of a submission has run, so the device is as good as lost.
VkResult fail(Device& device, Failure failure) {
  if (dump::isDumping()) {
    dump::stopDump(failure.result == VK_ERROR_DEVICE_LOST
                       ? "the device was lost"
                       : fmt::format("the driver returned VkResult {}", int(failure.result)));
  }
  device.waiting.clear();
  return device.failure = VK_ERROR_DEVICE_LOST;
}

Hooks queueHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(QueueSubmit),
                                SWIVEL_HOOK(QueueSubmit2),
                                SWIVEL_HOOK(QueueBindSparse),
                                SWIVEL_HOOK(QueueBeginDebugUtilsLabelEXT),
                                SWIVEL_HOOK(QueueInsertDebugUtilsLabelEXT),
                                SWIVEL_HOOK(QueueEndDebugUtilsLabelEXT),
                                SWIVEL_HOOK(QueueWaitIdle),
                                SWIVEL_HOOK(DeviceWaitIdle),
                                SWIVEL_HOOK(WaitForFences),
                                SWIVEL_HOOK(WaitSemaphores),
                                SWIVEL_HOOK(GetFenceStatus),
                                SWIVEL_HOOK(GetSemaphoreCounterValue),
                                SWIVEL_HOOK(SignalSemaphore),
                                SWIVEL_HOOK(CreateSemaphore),
                                SWIVEL_HOOK(DestroySemaphore),
                                SWIVEL_HOOK(GetDeviceQueue),
                                SWIVEL_HOOK(GetDeviceQueue2)};
  return kHooks;
}

}  // namespace swivel::layer
