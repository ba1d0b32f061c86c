#include "icd/sync/queue.hpp"

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "base/cpu.hpp"
#include "base/errors.hpp"
#include "base/log.hpp"
#include "base/os/thread.hpp"
#include "icd/chain.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/device.hpp"
#include "icd/sparse/bind_batch.hpp"
#include "icd/sync/fence.hpp"
#include "jit/timeout.hpp"

namespace swivel::icd {
namespace {

void forEachSignal(const Submission& submission, void (Payload::*action)(uint64_t)) {
  const auto act = [&](const SyncPoint& point) { (*point.payload.*action)(point.value); };
  for (const SemaphoreOperation& signal : submission.signals) act(signal.point);
  if (submission.fence) act(submission.fencePoint);
}

}  // namespace

class Queue::Worker {
 public:
  explicit Worker(const Queue& queue) : queue_(queue), device_(queue.device()), monitor_(device_.monitor()) {}

  // Nothing can fail once the thread has started.
  void submit(std::list<Submission>& submissions) {
    for (Submission& submission : submissions) submission.isEmpty = isEmpty(submission);
    const auto needsThread = [](const Submission& each) { return !each.isEmpty || !each.waits.empty(); };
    if (!thread_ && std::ranges::any_of(submissions, needsThread))
      monitor_.enter([&] { thread_.emplace([this] { run(); }); });
    static std::atomic<uint64_t> submissionCount = 0;
    for (Submission& submission : submissions) {
      submission.number = ++submissionCount;
      for (SemaphoreOperation& wait : submission.waits) wait.point = wait.semaphore->pointToWaitFor(wait.value);
      for (SemaphoreOperation& signal : submission.signals)
        signal.point = signal.semaphore->pointToSignal(signal.value);
      if (submission.fence) submission.fencePoint = submission.fence->point();
      forEachSignal(submission, &Payload::promise);
    }
    monitor_.update([&] {
      pending_.splice(pending_.end(), submissions);
      retireEmpty();
    });
    monitor_.settleQueues();
  }

  void retireEmpty() {
    for (const Submission* next = nullptr; (next = ready()) && next->isEmpty;) retireFirst();
  }

  VkResult waitIdle() {
    return monitor_.waitUntil([&] { return pending_.empty(); });
  }

 private:
  bool isEmpty(const Submission& submission) const {
    const auto doesNothing = [](const CommandBuffer* commands) { return Executor::doesNothing(*commands); };
    return !monitor_.isSynchronous() && !submission.task && std::ranges::all_of(submission.commandBuffers, doesNothing);
  }

  void run() {
    const ExactFloatScope exact;
    try {
      Executor executor(device_);
      while (const Submission* submission = waitForNext()) {
        const jit::TimeoutClock clock;
        checkBeginSubmission(queue_, *submission);
        executor.run(submission->commandBuffers);
        if (submission->task) submission->task();
        checkEndSubmission(*submission);
        finish();
      }
    } catch (...) {
      if (reportException(&device_, "vkQueueSubmit") == VK_ERROR_OUT_OF_HOST_MEMORY) {
        log(LogLevel::Error, "vkQueueSubmit: a queue has run out of memory or threads, so the device is lost");
      }
      monitor_.loseDevice();
    }
    monitor_.leave();
  }

  // Null once the device is lost or destroyed.
  const Submission* waitForNext() {
    const Submission* next = nullptr;
    const bool goesOn = monitor_.waitOnQueue([&] {
      next = ready();
      return next && (!monitor_.isSynchronous() || isEarliest(*next));
    });
    if (!goesOn) return nullptr;
    monitor_.access([&] { hasStarted_ = true; });
    return next;
  }

  // The first submission, if it can start.
  const Submission* ready() const {
    if (pending_.empty() || hasStarted_) return nullptr;
    const auto isOver = [&](const SemaphoreOperation& wait) { return monitor_.hasReached(wait.point); };
    return std::ranges::all_of(pending_.front().waits, isOver) ? &pending_.front() : nullptr;
  }

  // Submissions start in the order they were made, so that commands get the same numbers in every dump and trace.
  bool isEarliest(const Submission& own) const {
    return std::ranges::none_of(device_.queues(), [&](const std::unique_ptr<Queue>& queue) {
      const Submission* other = queue->worker_->ready();
      return other && other->number < own.number;
    });
  }

  void finish() {
    // It is destroyed outside the lock, which its destructor may need.
    std::function<void()> task;
    monitor_.update([&] {
      task = std::exchange(pending_.front().task, nullptr);
      hasStarted_ = false;
      retireFirst();
      retireEmpty();
    });
  }

  // Once the application sees the signals, the payloads' file descriptors close with their objects.
  void retireFirst() {
    forEachSignal(pending_.front(), &Payload::raiseTo);
    pending_.pop_front();
  }

  const Queue& queue_;
  Device& device_;
  Monitor& monitor_;
  // Guarded by the monitor. The first one stays here while it runs.
  std::list<Submission> pending_;
  bool hasStarted_ = false;
  // Last, so that it is joined first.
  std::optional<os::Thread> thread_;
};

Queue::Queue(Device& device) : device_(device), worker_(std::make_unique<Worker>(*this)) {}
Queue::~Queue() = default;

void Queue::submit(std::list<Submission> submissions) { worker_->submit(submissions); }

void Queue::submit(Submission submission) {
  std::list<Submission> one;
  one.push_back(std::move(submission));
  worker_->submit(one);
}

void Queue::runAfter(std::span<const VkSemaphore> semaphores, std::function<void()> task) {
  Submission submission{.task = std::move(task)};
  for (VkSemaphore semaphore : semaphores) submission.waits.push_back({objectOf(semaphore), 0});
  submit(std::move(submission));
}

void Queue::retireEmpty() { worker_->retireEmpty(); }

VkResult Queue::waitIdle() { return worker_->waitIdle(); }

namespace {

Submission submissionOf(Device&, const VkSubmitInfo2& info) {
  Submission submission;
  for (const auto& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    submission.waits.push_back({objectOf(wait.semaphore), wait.value, wait.stageMask});
  }
  for (const auto& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    submission.commandBuffers.push_back(objectOf(commands.commandBuffer));
  }
  for (const auto& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    submission.signals.push_back({objectOf(signal.semaphore), signal.value, signal.stageMask});
  }
  return submission;
}

// For the structures that list their semaphores as VkSubmitInfo does.
Submission semaphoresOf(const auto& info, FunctionRef<VkPipelineStageFlags2(uint32_t wait)> stagesOf) {
  const auto* chained = findChained<VkTimelineSemaphoreSubmitInfo>(info);
  const VkTimelineSemaphoreSubmitInfo timeline = chained ? *chained : VkTimelineSemaphoreSubmitInfo{};
  const auto valueAt = [](const uint64_t* values, uint32_t count, uint32_t index) {
    return values && index < count ? values[index] : 0;
  };
  Submission submission;
  for (uint32_t index = 0; index < info.waitSemaphoreCount; ++index) {
    const uint64_t value = valueAt(timeline.pWaitSemaphoreValues, timeline.waitSemaphoreValueCount, index);
    submission.waits.push_back({objectOf(info.pWaitSemaphores[index]), value, stagesOf(index)});
  }
  for (uint32_t index = 0; index < info.signalSemaphoreCount; ++index) {
    const uint64_t value = valueAt(timeline.pSignalSemaphoreValues, timeline.signalSemaphoreValueCount, index);
    submission.signals.push_back(
        {objectOf(info.pSignalSemaphores[index]), value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT});
  }
  return submission;
}

Submission submissionOf(Device&, const VkSubmitInfo& info) {
  Submission submission =
      semaphoresOf(info, [&](uint32_t wait) { return info.pWaitDstStageMask ? info.pWaitDstStageMask[wait] : 0; });
  for (VkCommandBuffer commands : std::span(info.pCommandBuffers, info.commandBufferCount)) {
    submission.commandBuffers.push_back(objectOf(commands));
  }
  return submission;
}

// The queue runs it between submissions, when its graph is idle.
Submission submissionOf(Device& device, const VkBindSparseInfo& info) {
  Submission submission = semaphoresOf(info, [](uint32_t) { return VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT; });
  const auto batch = std::make_shared<BindBatch>(device, info);
  if (!batch->isEmpty()) submission.task = [batch] { batch->run(); };
  return submission;
}

// Command buffers that failed are left out, but everything is still signalled, so that the application does not hang.
template <typename SubmitInfo>
VkResult submitAll(Queue& queue, std::span<const SubmitInfo> infos, Fence* fence) {
  if (queue.device().monitor().isLost()) return VK_ERROR_DEVICE_LOST;
  // Even with no work, a fence needs a submission to follow.
  std::list<Submission> submissions(infos.empty() && fence ? 1 : 0);
  size_t failed = 0;
  for (const SubmitInfo& info : infos) {
    Submission& submission = submissions.emplace_back(submissionOf(queue.device(), info));
    failed += std::erase_if(submission.commandBuffers, [](auto* commands) { return commands->result() != VK_SUCCESS; });
  }
  if (submissions.empty()) return VK_SUCCESS;
  submissions.back().fence = fence;
  queue.submit(std::move(submissions));
  if (failed > 0) {
    throw InvalidUsage("VUID-vkQueueSubmit-pCommandBuffers-00070",
                       "a command buffer was skipped because its vkEndCommandBuffer failed; fix the earlier error");
  }
  return VK_SUCCESS;
}

}  // namespace

VkResult QueueSubmit(Queue& queue, std::span<const VkSubmitInfo> infos, Fence* fence) {
  return submitAll(queue, infos, fence);
}

VkResult QueueSubmit2(Queue& queue, std::span<const VkSubmitInfo2> infos, Fence* fence) {
  return submitAll(queue, infos, fence);
}

VkResult QueueBindSparse(Queue& queue, std::span<const VkBindSparseInfo> infos, Fence* fence) {
  return submitAll(queue, infos, fence);
}

VkResult QueueWaitIdle(Queue& queue) {
  const VkResult result = queue.waitIdle();
  checkHostWait(queue);
  return result;
}

}  // namespace swivel::icd
