#include "base/worker_threads.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "base/cpu.hpp"
#include "base/log.hpp"
#include "base/os/process.hpp"
#include "base/os/process_limits.hpp"
#include "base/os/thread.hpp"
#include "base/parallel.hpp"

namespace swivel {
namespace {

// oneTBB's workers start one another, and one that cannot ends the process. So it starts them only far from any limit.
bool limitsAreFar(int threads) {
  constexpr uint64_t kMargin = 1024;
  return os::spareAddressBytes() == os::kUnlimited && os::spareThreads() >= threads + kMargin;
}

// The workers get a quarter of the address space that is left. Each takes a stack, and a heap of malloc's.
int threadsThatFit(int wanted) {
  constexpr uint64_t kBytesPerThread = os::kThreadStackBytes + (64 << 20);
  return int(std::min<uint64_t>(wanted, os::spareAddressBytes() / 4 / kBytesPerThread));
}

enum class State : uint8_t { NotStarted, Starting, Running, Unusable };
std::atomic<State> state = State::NotStarted;

// A child of fork() has none of the threads, and oneTBB's locks may be held.
[[maybe_unused]] const bool kForkHandler = os::onFork([] {
  if (state != State::NotStarted) state = State::Unusable;
});

// oneTBB cannot be set up once exit() has destroyed its static objects, though an arena that exists goes on working.
[[maybe_unused]] const bool kExitHandler = os::onExit([] {
  State seen = State::NotStarted;
  if (state.compare_exchange_strong(seen, State::Unusable)) return;
  while (state == State::Starting) std::this_thread::yield();
});

class Pool {
 public:
  // Never destroyed: a queue may still be working while the process exits.
  static Pool& instance() {
    static Pool& pool = *new Pool;
    return pool;
  }

  // Says whether it has any threads.
  bool start() {
    const ExactFloatScope exact;
    const int wanted = workerCount() - 1;
    if (limitsAreFar(wanted)) {
      openArena(wanted, 0);
    } else {
      startOwnThreads(threadsThatFit(wanted));
    }
    if (threads_ < wanted && logs(LogLevel::Info)) {
      log(LogLevel::Info, fmt::format("the process's limits allow {} of {} threads", threads_ + 1, wanted + 1));
    }
    return threads_ > 0;
  }

  int threads() const { return threads_; }
  void enqueue(void (*function)()) {
    arena_.enqueue([function] { function(); });
  }

 private:
  Pool() {
    // oneTBB starts no more threads than there are CPUs unless it is told to.
    if (workerCount() > tbb::info::default_concurrency()) {
      limit_.emplace(tbb::global_control::max_allowed_parallelism, size_t(workerCount()));
    }
    keepAlive_.initialize();
  }

  // oneTBB starts a worker for each of an arena's slots that is not reserved. It also starts one for an arena that has
  // only one slot, so the own threads get a spare.
  void openArena(int tbbThreads, int ownThreads) {
    const int reserved = ownThreads > 0 ? ownThreads + 1 : 0;
    arena_.initialize(reserved + tbbThreads, reserved);
    threads_ = tbbThreads + ownThreads;
  }

  // It starts a few more than it keeps, to be sure that some are left for queues, compilers and the application. If it
  // meets a limit, it keeps half.
  void startOwnThreads(int wanted) {
    constexpr int kSpareThreads = 4;
    std::unique_lock gate(gate_);
    int kept = wanted;
    try {
      for (int index = 0; index < wanted + std::min(wanted, kSpareThreads); ++index) {
        ownThreads_.emplace_back([this, index] { serve(index); });
      }
    } catch (const std::system_error&) {
      kept = std::min(wanted, int(ownThreads_.size()) / 2);
    }
    if (kept > 0) openArena(0, kept);
    gate.unlock();
    while (int(ownThreads_.size()) > kept) ownThreads_.pop_back();
  }

  // A thread that waits in an arena runs its tasks, and sleeps when there are none. This wait never ends.
  void serve(int index) try {
    if (const std::shared_lock gate(gate_); index >= threads_) return;
    arena_.execute([] {
      tbb::task_group forever;
      const tbb::task_handle neverRun = forever.defer([] {});
      forever.wait();
    });
  } catch (const std::bad_alloc&) {
    // The others take its share.
  }

  std::optional<tbb::global_control> limit_;
  // While any arena lives, oneTBB can make another even after exit() has destroyed its static objects.
  tbb::task_arena keepAlive_{1};
  tbb::task_arena arena_;
  int threads_ = 0;
  // Holds the own threads back until it is known which of them stay.
  std::shared_mutex gate_;
  std::deque<os::Thread> ownThreads_;
};

// The first caller starts the pool, and others work alone meanwhile.
bool poolIsRunning() {
  State seen = state.load(std::memory_order_acquire);
  if (seen != State::NotStarted || !state.compare_exchange_strong(seen, State::Starting)) return seen == State::Running;
  try {
    state = Pool::instance().start() ? State::Running : State::Unusable;
  } catch (const std::bad_alloc&) {
    state = State::Unusable;
  }
  return state == State::Running;
}

}  // namespace

int workerThreads() noexcept { return workerCount() > 1 && poolIsRunning() ? Pool::instance().threads() : 0; }

bool callOnWorkerThread(void (*function)()) noexcept try {
  if (state != State::Running) return false;
  Pool::instance().enqueue(function);
  return true;
} catch (const std::bad_alloc&) {
  return false;
} catch (const std::runtime_error&) {
  // oneTBB cannot be used again once it has failed to start a thread.
  state = State::Unusable;
  return false;
}

}  // namespace swivel
