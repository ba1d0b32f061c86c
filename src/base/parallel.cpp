#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <vector>

#include "base/cpu.hpp"
#include "base/deferred_failure.hpp"
#include "base/os/cpu_claims.hpp"
#include "base/os/process_limits.hpp"
#include "base/settings.hpp"
#include "base/stopwatch.hpp"
#include "base/task_log.hpp"
#include "base/worker_pool.hpp"

namespace swivel {
namespace {

using Body = FunctionRef<void(size_t index, int worker)>;
// Runs indices until none is left. `rank` counts the threads that began before this one.
using RunIndices = FunctionRef<void(int rank, int worker)>;

class Loop final : public Work {
 public:
  explicit Loop(RunIndices runIndices) : runIndices_(runIndices) {}

  // The caller takes part, so the loop ends even if other queues keep every worker for ever.
  void runOn(int threads) {
    cpus_.claimOrMove();
    offer(Team::current(), threads - 1, kWorthAWorker, true);
    runAs(0);
    const auto joined = uint32_t(threads - 1 - withdraw());
    for (uint32_t left = 0; (left = left_.value()) != joined;) left_.waitWhile(left);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void run() noexcept override {
    // Once any has left, no work remains to move for.
    if (left_.value() == 0) {
      cpus_.claimOrMove();
      const Stopwatch::Scope timed(stopwatch_);
      runAs(++lastRank_);
    }
    left_.raise();
  }

  void runAs(int rank) noexcept try {
    runIndices_(rank, currentWorker());
    throwDeferredFailure();
  } catch (...) {
    if (!hasFailed_.test_and_set()) failure_ = std::current_exception();
  }

  RunIndices runIndices_;
  Stopwatch* const stopwatch_ = Stopwatch::current();
  os::CpuClaims cpus_;
  std::atomic<int> lastRank_ = 0;
  // The workers that have come and gone.
  EventCount left_;
  std::atomic_flag hasFailed_;
  std::exception_ptr failure_;
};

int threadsFor(size_t count) { return TaskLog::current() ? 1 : int(std::clamp<size_t>(count, 1, workerCount())); }

void runAlone(size_t count, Body body) {
  const int worker = currentWorker();
  if (TaskLog* log = TaskLog::current()) {
    log->loop(count, [&](size_t index) { body(index, worker); });
  } else {
    for (size_t index = 0; index < count; ++index) body(index, worker);
  }
  throwDeferredFailure();
}

struct alignas(64) Share {
  std::atomic<size_t> next;
  size_t end;

  void run(Body body, int worker) {
    while (next.load(std::memory_order_relaxed) < end) {
      if (const size_t index = next++; index < end) body(index, worker);
    }
  }
};

}  // namespace

int workerCount() {
  static const int count = settings().threads > 0 ? settings().threads : os::usableCpus();
  return count;
}

void parallelFor(size_t count, Body body) {
  const ExactFloatScope exact;
  const int threads = threadsFor(count);
  if (threads == 1) return runAlone(count, body);
  Share all{0, count};
  const auto runIndices = [&](int, int worker) { all.run(body, worker); };
  Loop{runIndices}.runOn(threads);
}

void parallelForRuns(size_t count, Body body) {
  const ExactFloatScope exact;
  const int threads = threadsFor(count);
  if (threads == 1) return runAlone(count, body);
  std::vector<Share> shares(threads);
  for (size_t rank = 0; rank < shares.size(); ++rank) {
    shares[rank].next.store(count * rank / threads, std::memory_order_relaxed);
    shares[rank].end = count * (rank + 1) / threads;
  }
  const auto runIndices = [&](int rank, int worker) {
    for (int step = 0; step < threads; ++step) shares[(rank + step) % threads].run(body, worker);
  };
  Loop{runIndices}.runOn(threads);
}

}  // namespace swivel
