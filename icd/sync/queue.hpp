#pragma once

#include <functional>
#include <list>
#include <memory>

#include "icd/sync/semaphore.hpp"

namespace swivel::icd {

struct SemaphoreOperation {
  Semaphore* semaphore = nullptr;
  uint64_t value = 0;
  // Those that wait, or that must have ended. Only the checks read them. A present's waits hold back no stage.
  VkPipelineStageFlags2 stages = 0;
  // Set by submit().
  SyncPoint point;
};

// The queue does these in the order that they are listed.
struct Submission {
  std::vector<SemaphoreOperation> waits;
  std::vector<const CommandBuffer*> commandBuffers;
  // Work for the queue's thread that is not a command buffer. It may be empty.
  std::function<void()> task;
  std::vector<SemaphoreOperation> signals;
  Fence* fence = nullptr;
  // submit() sets the rest. The number rises from one submission to the next, across queues.
  SyncPoint fencePoint;
  uint64_t number = 0;
  // It only waits and signals, which any thread can do for it.
  bool isEmpty = false;
};

// Runs submissions one after another on its own thread, which starts with the first that needs it.
class Queue : public Object {
 public:
  explicit Queue(Device& device);
  ~Queue();

  Device& device() const { return device_; }
  // If these throw, nothing has been queued and no semaphore has changed. They pick the values of binary semaphores.
  void submit(std::list<Submission> submissions);
  void submit(Submission submission);
  VkResult waitIdle();
  // Under the monitor's lock: completes the empty submissions whose waits are over, without waking the thread.
  void retireEmpty();

  // Runs `task` on the queue's thread, after all earlier submissions and these binary semaphores.
  void runAfter(std::span<const VkSemaphore> semaphores, std::function<void()> task);

 private:
  class Worker;

  Device& device_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace swivel::icd
