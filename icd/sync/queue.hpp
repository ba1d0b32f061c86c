#pragma once

#include <list>
#include <memory>

#include "icd/sync/semaphore.hpp"

namespace swivel::icd {

// Work for the queue's thread that is not a command buffer.
class HostTask {
 public:
  virtual ~HostTask() = default;
  virtual void run() = 0;
};

// The queue does these in the order that they are listed.
struct Submission {
  std::vector<Semaphore::Point> waits;
  std::vector<const CommandBuffer*> commandBuffers;
  std::unique_ptr<HostTask> task;
  std::vector<Semaphore::Point> signals;
  Fence* fence = nullptr;
  // Set by submit(). It rises from one submission to the next, across queues.
  uint64_t number = 0;
};

// Runs submissions one after another on its own thread, which starts with the first of them.
class Queue : public Object {
 public:
  explicit Queue(Device& device);
  ~Queue();

  Device& device() const { return device_; }
  // If these throw, nothing has been queued and no semaphore has changed. They pick the values of binary semaphores.
  void submit(std::list<Submission> submissions);
  void submit(Submission submission);
  VkResult waitIdle();

  // Runs `function` on the queue's thread, after all earlier submissions and these binary semaphores.
  template <typename Function>
  void runAfter(std::span<const VkSemaphore> semaphores, Function function) {
    struct Task : HostTask {
      explicit Task(Function&& function) : function(std::move(function)) {}
      void run() override { function(); }
      Function function;
    };
    Submission submission{.task = std::make_unique<Task>(std::move(function))};
    for (VkSemaphore semaphore : semaphores) submission.waits.push_back({objectOf(semaphore), 0});
    submit(std::move(submission));
  }

 private:
  class Worker;

  Device& device_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace swivel::icd
