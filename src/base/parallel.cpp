#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "base/cpu.hpp"
#include "base/deferred_failure.hpp"
#include "base/os/cpu_claims.hpp"
#include "base/os/process_limits.hpp"
#include "base/race_detector.hpp"
#include "base/settings.hpp"
#include "base/stopwatch.hpp"
#include "base/worker_pool.hpp"

namespace swivel {
namespace {

int workersFor(size_t count) { return int(std::clamp<size_t>(count, 1, workerCount())); }

// Runs up to `most` of a loop's indices as `worker`. Says whether any may be left.
using RunIndices = FunctionRef<bool(int worker, size_t most)>;

// Runs a loop to its end, on as many of workers 0 to `workers` - 1 as there are free threads for.
void runLoop(int workers, RunIndices runIndices) {
  const auto work = [&](int worker, size_t most) {
    const bool anyLeft = runIndices(worker, most);
    throwDeferredFailure();
    return anyLeft;
  };
  const ExactFloatScope exact;
  if (workers == 1) return void(work(0, SIZE_MAX));
  // Other queues may keep the pool for ever, so this thread works alone while it has no slot.
  PoolSlot slot;
  while (!slot.tryTake()) {
    if (!work(0, 1)) return;
  }
  os::CpuClaims cpus;
  cpus.claimOrMove();
  // ThreadSanitizer cannot see that oneTBB orders the tasks after this point and before the return. The releases and
  // acquires of this count show it.
  std::atomic<int> finished;
  Stopwatch* const stopwatch = Stopwatch::current();
  const auto task = [&](int worker) {
    const HiddenFromRaceDetector hidden;
    // Once any has finished, no work is left to move for.
    if (finished.load(std::memory_order_acquire) == 0 && worker != 0) cpus.claimOrMove();
    const ExactFloatScope exactHere;
    const Stopwatch::Scope timed(stopwatch);
    work(worker, SIZE_MAX);
    finished.fetch_add(1, std::memory_order_release);
  };
  finished.store(0, std::memory_order_release);
  slot.run(workers, task);
  finished.load(std::memory_order_acquire);
}

struct alignas(64) Share {
  std::atomic<size_t> next;
  size_t end;
};

}  // namespace

int workerCount() {
  static const int count = settings().threads > 0 ? settings().threads : os::usableCpus();
  return count;
}

void parallelFor(size_t count, FunctionRef<void(size_t index, int worker)> body) {
  std::atomic<size_t> next = 0;
  runLoop(workersFor(count), [&](int worker, size_t most) {
    for (size_t index = next++; index < count; index = next++) {
      body(index, worker);
      if (--most == 0) return true;
    }
    return false;
  });
}

void parallelForRuns(size_t count, FunctionRef<void(size_t index, int worker)> body) {
  const int workers = workersFor(count);
  if (workers == 1) return parallelFor(count, body);
  std::vector<Share> shares(workers);
  for (size_t worker = 0; worker < shares.size(); ++worker) {
    shares[worker].next.store(count * worker / workers, std::memory_order_relaxed);
    shares[worker].end = count * (worker + 1) / workers;
  }
  runLoop(workers, [&](int worker, size_t most) {
    for (int step = 0; step < workers; ++step) {
      Share& share = shares[(worker + step) % workers];
      while (share.next.load(std::memory_order_relaxed) < share.end) {
        if (const size_t index = share.next++; index < share.end) body(index, worker);
        if (--most == 0) return true;
      }
    }
    return false;
  });
}

}  // namespace swivel
