#include "icd/monitor.hpp"

#include <chrono>
#include <condition_variable>
#include <utility>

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

void Monitor::update(FunctionRef<void()> change) {
  const std::lock_guard lock(mutex_);
  change();
  for (Waiter* waiter = waiters_; waiter; waiter = waiter->next) {
    if (waiter->over()) waiter->signal.notify_one();
  }
}

void Monitor::access(FunctionRef<void()> function) {
  const std::lock_guard lock(mutex_);
  function();
}

VkResult Monitor::waitUntil(FunctionRef<bool()> condition, uint64_t nanoseconds) {
  // About 146 years. Anything longer would overflow the clock.
  constexpr uint64_t kLongestTimeout = uint64_t{1} << 62;
  const auto over = [&] { return lost_ || condition(); };
  std::unique_lock lock(mutex_);
  if (!over()) {
    if (nanoseconds == 0) return VK_TIMEOUT;
    Waiter waiter(waiters_, over);
    if (nanoseconds >= kLongestTimeout) {
      waiter.signal.wait(lock, over);
    } else if (!waiter.signal.wait_for(lock, std::chrono::nanoseconds(nanoseconds), over)) {
      return VK_TIMEOUT;
    }
  }
  return lost_ ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

bool Monitor::waitOnQueue(FunctionRef<bool()> condition) {
  bool mustStop = false;
  const VkResult result = waitUntil([&] {
    mustStop = stopping_;
    return mustStop || condition();
  });
  return result == VK_SUCCESS && !mustStop;
}

void Monitor::loseDevice() {
  update([&] {
    stopping_ = true;
    lost_ |= queueThreads_ == 0;
  });
}

void Monitor::enter() {
  access([&] { ++queueThreads_; });
}

void Monitor::leave() {
  update([&] { lost_ |= --queueThreads_ == 0 && stopping_; });
}

bool Monitor::isLost() {
  const std::lock_guard lock(mutex_);
  return lost_;
}

}  // namespace swivel::icd
