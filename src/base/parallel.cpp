#include "base/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <stdexcept>
#include <vector>

#include "base/cpu.hpp"
#include "base/cpu_claims.hpp"
#include "base/deferred_failure.hpp"
#include "base/settings.hpp"
#include "base/stopwatch.hpp"

namespace swivel {
namespace {

struct Workers {
  Workers() : arena(workerCount()) {
    // oneTBB starts no more threads than there are CPUs unless it is told to.
    if (workerCount() > tbb::info::default_concurrency()) {
      limit.emplace(tbb::global_control::max_allowed_parallelism, size_t(workerCount()));
    }
    arena.initialize();
  }
  std::optional<tbb::global_control> limit;
  tbb::task_arena arena;
};

tbb::task_arena& arena() {
  // Never destroyed: a queue may still be working while the process exits.
  static Workers& workers = *new Workers;
  return workers.arena;
}

// oneTBB cannot be used again once it has failed to start a thread. The first worker then takes all the work.
std::atomic<bool> lacksThreads = false;

int workersFor(size_t count) { return int(std::clamp<size_t>(count, 1, workerCount())); }

// Calls body(0) to body(workers - 1), on as many threads as are free. Each call takes work until none is left, so
// body(0) alone can do it all.
void forEachWorker(int workers, FunctionRef<void(int worker)> body) {
  const auto work = [&](int worker) {
    body(worker);
    throwDeferredFailure();
  };
  const ExactFloatScope exact;
  if (workers == 1 || lacksThreads) return work(0);
  CpuClaims cpus;
  cpus.claimOrMove();
  // ThreadSanitizer cannot see that oneTBB orders the tasks after this point and before the return. The releases and
  // acquires of this count show it.
  std::atomic<int> finished;
  finished.store(0, std::memory_order_release);
  Stopwatch* const stopwatch = Stopwatch::current();
  const auto run = [&](int worker) {
    // Once any has finished, no work is left to move for.
    if (finished.load(std::memory_order_acquire) == 0 && worker != 0) cpus.claimOrMove();
    const ExactFloatScope exactHere;
    const Stopwatch::Scope timed(stopwatch);
    work(worker);
    finished.fetch_add(1, std::memory_order_release);
  };
  arena().execute([&] {
    tbb::task_group group;
    try {
      for (int worker = 1; worker < workers; ++worker) group.run([&run, worker] { run(worker); });
    } catch (const std::runtime_error&) {
      lacksThreads = true;
    }
    group.run_and_wait([&] { run(0); });
  });
  finished.load(std::memory_order_acquire);
}

struct alignas(64) Share {
  std::atomic<size_t> next;
  size_t end;
};

}  // namespace

int workerCount() {
  static const int count = settings().threads > 0 ? settings().threads : tbb::info::default_concurrency();
  return count;
}

void prepareWorkers() {
  const ExactFloatScope exact;
  if (workerCount() > 1) arena();
}

void parallelFor(size_t count, FunctionRef<void(size_t index, int worker)> body) {
  std::atomic<size_t> next = 0;
  forEachWorker(workersFor(count), [&](int worker) {
    for (size_t index = next++; index < count; index = next++) body(index, worker);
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
  forEachWorker(workers, [&](int worker) {
    for (int turn = 0; turn < workers; ++turn) {
      Share& share = shares[(worker + turn) % workers];
      while (share.next.load(std::memory_order_relaxed) < share.end) {
        if (const size_t index = share.next++; index < share.end) body(index, worker);
      }
    }
  });
}

}  // namespace swivel
