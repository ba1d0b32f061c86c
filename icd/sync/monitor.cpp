#include "icd/sync/monitor.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <utility>

#include "base/os/cpu_claims.hpp"
#include "base/os/futex.hpp"
#include "base/settings.hpp"
#include "base/spin.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/sync/payload.hpp"

namespace swivel::icd {
namespace {

// A thread sleeps on one shared payload at a time, and polls any others.
constexpr uint64_t kPollNanoseconds = 1'000'000;
// A peer may end before it signals, or before it wakes anyone.
constexpr uint64_t kPeerCheckNanoseconds = 100'000'000;
// A spin could outlast anything shorter.
constexpr uint64_t kShortestSpinTimeout = 1'000'000;

// A thread whose waits are short, such as either side of a run of small submissions, never sleeps.
thread_local SpinBackoff backoff;
thread_local bool isQueueThread = false;

}  // namespace

// The shared payloads that a condition is waiting for. Other devices signal those without this monitor, so its thread
// sleeps on the first of them instead of its condition variable.
struct Monitor::Watch {
  bool checksPeers = false;
  std::shared_ptr<Payload> first;
  uint32_t wakeCount = 0;
  bool hasOthers = false;
};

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
  // For a waiter that spins, without the lock.
  std::atomic<bool> isWoken = false;
  Watch watch;
};

Monitor::Monitor() : isSynchronous_(isInspected() || !settings().framesFolder.empty()) {}

bool Monitor::hasReached(const SyncPoint& point) {
  Payload& payload = *point.payload;
  if (!payload.isShared() || !watch_) return payload.value() >= point.value;
  if (watch_->checksPeers) payload.signalIfAbandoned();
  // It is read first, so that a signal after the test changes it.
  const uint32_t wakeCount = payload.wakeCount();
  if (payload.value() >= point.value) return true;
  if (watch_->first) {
    watch_->hasOthers |= watch_->first != point.payload;
  } else {
    watch_->first = point.payload;
    watch_->wakeCount = wakeCount;
  }
  return false;
}

bool Monitor::evaluate(FunctionRef<bool()> over, Watch& watch) {
  watch_ = &watch;
  const bool isOver = over();
  watch_ = nullptr;
  return isOver;
}

void Monitor::wake() {
  for (Waiter* waiter = waiters_; waiter; waiter = waiter->next) {
    Watch now;
    const Watch& before = waiter->watch;
    if (!evaluate(waiter->over, now) && now.first == before.first && now.hasOthers == before.hasOthers) continue;
    if (before.first) {
      before.first->wake();
    } else {
      waiter->isWoken = true;
      waiter->signal.notify_one();
    }
  }
}

// False at the timeout.
bool Monitor::block(std::unique_lock<std::mutex>& lock, FunctionRef<bool()> over, uint64_t nanoseconds) {
  // About 146 years. Anything longer would overflow the clock.
  constexpr uint64_t kLongestTimeout = uint64_t{1} << 62;
  if (over()) return true;
  if (nanoseconds == 0) return false;
  const bool isTimed = nanoseconds < kLongestTimeout;
  const uint64_t deadline = isTimed ? os::kernelNanoseconds() + nanoseconds : 0;
  Waiter waiter(waiters_, over);
  Watch& watch = waiter.watch;
  for (bool maySpin = nanoseconds >= kShortestSpinTimeout; !evaluate(over, watch); maySpin = false) {
    if (nanoseconds == 0) return false;
    bool checksPeers = false;
    if (maySpin && !watch.first && backoff.shouldSpin()) {
      // The driver's thread makes room for the one that it waits for.
      const int cpu = isQueueThread ? applicationCpu_ : -1;
      lock.unlock();
      if (cpu >= 0) os::leaveCpu(cpu);
      backoff.record(spinUntil([&] { return waiter.isWoken.load(); }));
      lock = lockSoon(mutex_);
    } else if (watch.first) {
      const uint64_t longest = watch.hasOthers ? kPollNanoseconds : kPeerCheckNanoseconds;
      lock.unlock();
      checksPeers = !watch.first->sleep(watch.wakeCount, std::min(nanoseconds, longest));
      lock.lock();
    } else if (!isTimed) {
      waiter.signal.wait(lock);
    } else if (waiter.signal.wait_for(lock, std::chrono::nanoseconds(nanoseconds)) == std::cv_status::timeout) {
      return over();
    }
    if (isTimed) nanoseconds = deadline - std::min(deadline, os::kernelNanoseconds());
    watch = {.checksPeers = checksPeers};
  }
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
  const std::unique_lock lock = lockSoon(mutex_);
  if (!isQueueThread) applicationCpu_ = os::currentCpu();
  change();
  wake();
}

void Monitor::access(FunctionRef<void()> function) {
  const std::unique_lock lock = lockSoon(mutex_);
  function();
}

VkResult Monitor::waitUntil(FunctionRef<bool()> condition, uint64_t nanoseconds) {
  std::unique_lock lock = lockSoon(mutex_);
  if (!block(lock, [&] { return lost_ || condition(); }, nanoseconds)) return VK_TIMEOUT;
  return lost_ ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

bool Monitor::waitOnQueue(FunctionRef<bool()> condition) {
  std::unique_lock lock = lockSoon(mutex_);
  isQueueThread = true;
  const Waiter queue(waitingQueues_, condition);
  if (isSynchronous_ || waitingForRest_ > 0) wake();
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

void Monitor::whileQueuesRest(FunctionRef<void()> action) {
  std::unique_lock lock = lockSoon(mutex_);
  ++waitingForRest_;
  block(lock, [&] { return !isAnyQueueRunning(); }, kForever);
  --waitingForRest_;
  action();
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
  const std::unique_lock lock = lockSoon(mutex_);
  return lost_;
}

}  // namespace swivel::icd
