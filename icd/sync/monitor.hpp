#pragma once

#include <vulkan/vulkan_core.h>

#include <mutex>

#include "base/function_ref.hpp"

namespace swivel::icd {

struct SyncPoint;

inline constexpr uint64_t kForever = UINT64_MAX;

// Guards everything on a device that a thread can wait for: fences, semaphores, events, queries and queues. One lock
// for all of them makes waiting for any of several objects no harder than waiting for one.
class Monitor {
 public:
  Monitor();

  // Whether the process's frames are saved or its commands inspected. So that such a run repeats, only one queue then
  // runs at a time, and the application waits for them in settleQueues().
  bool isSynchronous() const { return isSynchronous_; }
  // Call this after giving queues work, or releasing some. If synchronous, it waits until each queue is idle or blocked
  // on something that only the application can bring about.
  void settleQueues();
  // Waits until each queue is idle or blocked, and keeps them so while `action` runs under the lock.
  void whileQueuesRest(FunctionRef<void()> action);

  // Runs `change` under the lock, then wakes those whose wait it ends.
  void update(FunctionRef<void()> change);
  // Runs `function` under the lock and wakes no one: for reads, and for changes that cannot end a wait.
  void access(FunctionRef<void()> function);
  // Evaluates `condition` under the lock, on any thread. Gives VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  VkResult waitUntil(FunctionRef<bool()> condition, uint64_t nanoseconds = kForever);
  // The same for a queue's thread. False if the device is being lost, and the thread must stop.
  [[nodiscard]] bool waitOnQueue(FunctionRef<bool()> condition);
  // For conditions. If it is false and the payload is shared, a signal from another device ends the wait too.
  bool hasReached(const SyncPoint& point);
  // Ends every wait, now and in future. The application may then destroy what the queues were using, so its own waits
  // go on until their threads have left.
  void loseDevice();
  bool isLost();
  // Counts a queue's thread, which `start` creates. The thread calls leave() last.
  void enter(FunctionRef<void()> start);
  void leave();

 private:
  struct Watch;
  struct Waiter;

  // Call these under the lock.
  bool evaluate(FunctionRef<bool()> over, Watch& watch);
  void wake();
  bool block(std::unique_lock<std::mutex>& lock, FunctionRef<bool()> over, uint64_t nanoseconds);
  bool isAnyQueueRunning() const;
  const Waiter* firstRunnableQueue() const;

  const bool isSynchronous_;
  std::mutex mutex_;
  // A list through the stacks of those who wait.
  Waiter* waiters_ = nullptr;
  // The threads in waitOnQueue(), each with its own condition.
  Waiter* waitingQueues_ = nullptr;
  // Set during evaluate().
  Watch* watch_ = nullptr;
  int queueThreads_ = 0;
  // The threads in whileQueuesRest().
  int waitingForRest_ = 0;
  // Where the application last changed anything.
  int applicationCpu_ = -1;
  bool stopping_ = false;
  bool lost_ = false;
};

}  // namespace swivel::icd
