#include "icd/sync/monitor.hpp"

#include <chrono>
#include <condition_variable>
#include <utility>

#include "base/settings.hpp"
#include "icd/inspect/inspector.hpp"

namespace swivel::icd {

// Each has its own signal, since waking a thread for nothing costs as much as a small draw. Made and destroyed under
// the lock.
struct Monitor::Waiter {
  Waiter(Waiter*& list, FunctionRef<bool()> over) : list(list), over(over), next(std::exchange(list, this)) {}
  ~Waiter() {
    Waiter** link = &list;
    while (*link != this) link = &(*link)->next;
    *link = next;
  }
  Waiter(const Waiter&) = delete;
  Waiter& operator=(const Waiter&) = delete;

  Waiter*& list;
  FunctionRef<bool()> over;
  Waiter* next;
  std::condition_variable signal;
};

Monitor::Monitor() : isSynchronous_(isInspected() || !settings().framesFolder.empty()) {}

void Monitor::wake() const {
  for (Waiter* waiter = waiters_; waiter; waiter = waiter->next) {
    if (waiter->over()) waiter->signal.notify_one();
  }
}

// False at the timeout.
bool Monitor::block(std::unique_lock<std::mutex>& lock, FunctionRef<bool()> over, uint64_t nanoseconds) {
  // About 146 years. Anything longer would overflow the clock.
  constexpr uint64_t kLongestTimeout = uint64_t{1} << 62;
  if (over()) return true;
  if (nanoseconds == 0) return false;
  Waiter waiter(waiters_, over);
  if (nanoseconds < kLongestTimeout) return waiter.signal.wait_for(lock, std::chrono::nanoseconds(nanoseconds), over);
  waiter.signal.wait(lock, over);
  return true;
}

bool Monitor::isAnyQueueRunning() const {
  int waiting = 0;
  for (const Waiter* queue = waitingQueues_; queue; queue = queue->next) ++waiting;
  return waiting < queueThreads_;
}

const Monitor::Waiter* Monitor::firstRunnableQueue() const {
  const Waiter* queue = waitingQueues_;
  while (queue && !queue->over()) queue = queue->next;
  return queue;
}

void Monitor::update(FunctionRef<void()> change) {
  const std::lock_guard lock(mutex_);
  change();
  wake();
}

void Monitor::access(FunctionRef<void()> function) {
  const std::lock_guard lock(mutex_);
  function();
}

VkResult Monitor::waitUntil(FunctionRef<bool()> condition, uint64_t nanoseconds) {
  std::unique_lock lock(mutex_);
  if (!block(lock, [&] { return lost_ || condition(); }, nanoseconds)) return VK_TIMEOUT;
  return lost_ ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

bool Monitor::waitOnQueue(FunctionRef<bool()> condition) {
  std::unique_lock lock(mutex_);
  const Waiter queue(waitingQueues_, condition);
  if (isSynchronous_) wake();
  const auto mayRun = [&] {
    return isSynchronous_ ? !isAnyQueueRunning() && firstRunnableQueue() == &queue : condition();
  };
  block(lock, [&] { return stopping_ || mayRun(); }, kForever);
  return !stopping_;
}

void Monitor::settleQueues() {
  if (!isSynchronous_) return;
  // It is remembered, since another thread may submit more before this one wakes.
  bool hasSettled = false;
  waitUntil([&] {
    hasSettled = hasSettled || (!isAnyQueueRunning() && !firstRunnableQueue());
    return hasSettled;
  });
}

void Monitor::loseDevice() {
  update([&] {
    stopping_ = true;
    lost_ |= queueThreads_ == 0;
  });
}

void Monitor::enter(FunctionRef<void()> start) {
  access([&] {
    start();
    ++queueThreads_;
  });
}

void Monitor::leave() {
  update([&] { lost_ |= --queueThreads_ == 0 && stopping_; });
}

bool Monitor::isLost() {
  const std::lock_guard lock(mutex_);
  return lost_;
}

}  // namespace swivel::icd
