#include "jit/background.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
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

void lowerPriorityOnce() {
  // The thread then gets a quarter of a CPU that a worker wants too.
  constexpr int kNiceness = 5;
  thread_local bool isLowered = false;
  if (!std::exchange(isLowered, true)) os::lowerThreadPriority(kNiceness);
}

class Background {
 public:
  // Never destroyed, because its threads are never joined.
  static Background& instance() {
    static Background& background = *new Background;
    return background;
  }

  void add(std::function<void()> job, Priority priority) {
    const int most = std::clamp(workerCount() / (priority == Priority::Low ? 2 : 1), 1, kMostThreads);
    if (priority == Priority::Low) {
      job = [work = std::move(job)] {
        lowerPriorityOnce();
        work();
      };
    }
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    if (threads_ < most && os::startDetachedThread(work, kStackBytes)) ++threads_;
  }

 private:
  // A child of fork() has none of the threads.
  Background() {
    static int& threads = threads_;
    os::onFork([] { threads = 0; });
  }

  static void work() {
    os::setThreadName("swivel-compile");
    while (const std::function<void()> job = instance().next()) job();
  }

  std::function<void()> next() {
    const std::lock_guard lock(mutex_);
    if (jobs_.empty()) {
      --threads_;
      return nullptr;
    }
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  ProcessMutex mutex_;
  std::deque<std::function<void()>> jobs_;
  int threads_ = 0;
};

}  // namespace

void runInBackground(std::function<void()> job, Priority priority) {
  Background::instance().add(std::move(job), priority);
}

}  // namespace swivel::jit
