#include "jit/background.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "base/os/process.hpp"
#include "base/os/thread.hpp"
#include "base/parallel.hpp"
#include "base/process_mutex.hpp"

namespace swivel::jit {
namespace {

constexpr int kMostThreads = 4;
// LLVM recurses deeply on long expressions.
constexpr size_t kStackBytes = size_t{64} << 20;
// A thread then gets a quarter of a CPU that a worker wants too.
constexpr int kLowNiceness = 5;

struct Job {
  std::function<void()> run;
  Priority priority;
};

struct Queue {
  ProcessMutex mutex;
  std::deque<Job> jobs;
};

// Never destroyed, because its threads are never joined.
Queue& queue = *new Queue;

// Guarded by the queue's mutex. A child of fork() has none.
int threads = 0;
[[maybe_unused]] const bool kForkHandler = os::onFork([] { threads = 0; });

std::optional<Job> takeJobOrRetire() {
  auto& [mutex, jobs] = queue;
  const std::lock_guard lock(mutex);
  if (jobs.empty()) {
    --threads;
    return std::nullopt;
  }
  Job job = std::move(jobs.front());
  jobs.pop_front();
  return job;
}

void work() {
  os::setThreadName("swivel-compile");
  bool isLowered = false;
  while (const std::optional<Job> job = takeJobOrRetire()) {
    if (job->priority == Priority::Low && !std::exchange(isLowered, true)) os::lowerThreadPriority(kLowNiceness);
    job->run();
  }
}

}  // namespace

void runInBackground(std::function<void()> job, Priority priority) {
  const int most = std::clamp(workerCount() / (priority == Priority::Low ? 2 : 1), 1, kMostThreads);
  const std::lock_guard lock(queue.mutex);
  queue.jobs.push_back({std::move(job), priority});
  if (threads < most && os::startDetachedThread(work, kStackBytes)) ++threads;
}

}  // namespace swivel::jit
