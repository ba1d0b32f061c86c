#include "base/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "base/cpu.hpp"
#include "base/settings.hpp"

namespace swivel {
namespace {

struct Workers {
  Workers() : arena(workerCount()) {
    // oneTBB starts no more threads than there are CPUs unless it is told to.
    if (workerCount() > tbb::info::default_concurrency()) {
      limit.emplace(tbb::global_control::max_allowed_parallelism, size_t(workerCount()));
    }
  }
  std::optional<tbb::global_control> limit;
  tbb::task_arena arena;
};

tbb::task_arena& arena() {
  // Never destroyed: a queue may still be working while the process exits.
  static Workers& workers = *new Workers;
  return workers.arena;
}

}  // namespace

int workerCount() {
  static const int count = settings().threads > 0 ? settings().threads : tbb::info::default_concurrency();
  return count;
}

void parallelFor(size_t count, FunctionRef<void(size_t index, int worker)> body) {
  std::atomic<size_t> next = 0;
  const auto work = [&](int worker) {
    const ExactFloatScope exact;
    for (size_t index = next++; index < count; index = next++) body(index, worker);
  };
  const int workers = count > 1 ? int(std::min(count, size_t(workerCount()))) : 1;
  if (workers == 1) return work(0);
  arena().execute([&] {
    tbb::task_group group;
    for (int worker = 1; worker < workers; ++worker) group.run([&work, worker] { work(worker); });
    group.run_and_wait([&] { work(0); });
  });
}

}  // namespace swivel
