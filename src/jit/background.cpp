#include "jit/background.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <memory>
#include <mutex>

#include "base/parallel.hpp"
#include "base/process_mutex.hpp"
#include "base/thread.hpp"

namespace swivel::jit {
namespace {

constexpr int kMostThreads = 4;
// LLVM recurses deeply on long expressions.
constexpr size_t kStackBytes = size_t{64} << 20;

void giveWayToWorkers() {
  // On Linux this affects only the calling thread, which then gets a quarter of a CPU that a worker wants too.
  constexpr int kNiceness = 5;
  [[maybe_unused]] thread_local const int lowered = nice(kNiceness);
}

class Background {
 public:
  // Never destroyed, because its threads are never joined.
  static Background& instance() {
    static Background& background = *new Background;
    return background;
  }

  void add(std::function<void()> job, Pace pace) {
    const int most = std::clamp(workerCount() / (pace == Pace::Gentle ? 2 : 1), 1, kMostThreads);
    if (pace == Pace::Gentle) {
      job = [work = std::move(job)] {
        giveWayToWorkers();
        work();
      };
    }
    const std::lock_guard lock(mutex_);
    if (exiting_) return;
    jobs_.push_back(std::move(job));
    if (threads_ < most && startDetachedThread(work, kStackBytes)) ++threads_;
  }

  // Starts no more jobs, and says whether none is running.
  bool stop() {
    const std::lock_guard lock(mutex_);
    exiting_ = true;
    return threads_ == 0;
  }

 private:
  // A child of fork() has none of the threads.
  Background() {
    static int& threads = threads_;
    pthread_atfork(nullptr, nullptr, [] { threads = 0; });
  }

  static void work() {
    pthread_setname_np(pthread_self(), "swivel-compile");
    while (const std::function<void()> job = instance().next()) job();
  }

  std::function<void()> next() {
    const std::lock_guard lock(mutex_);
    if (exiting_ || jobs_.empty()) {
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
  bool exiting_ = false;
};

// Spares exit() from allocating.
std::atomic<bool> everStarted = false;

struct ExitHandler {
  void (*function)(void*);
  void* argument;
};

void runUnlessCompiling(void* pointer) {
  const std::unique_ptr<ExitHandler> handler(static_cast<ExitHandler*>(pointer));
  if (!everStarted || Background::instance().stop()) handler->function(handler->argument);
}

}  // namespace

void runInBackground(std::function<void()> job, Pace pace) {
  Background& background = Background::instance();
  everStarted = true;
  background.add(std::move(job), pace);
}

// A compile cannot be interrupted, and would crash if exit() destroyed LLVM's static objects under it. So the linker
// sends a program's static destructors through here (--wrap), and they are skipped if a compile is running. The driver
// has a wrapper of its own, which skips them always.
extern "C" int __real___cxa_atexit(void (*function)(void*), void* argument, void* library);
extern "C" [[gnu::weak]] int __wrap___cxa_atexit(void (*function)(void*), void* argument, void* library) {
  auto* const handler = new (std::nothrow) ExitHandler{function, argument};
  return handler ? __real___cxa_atexit(runUnlessCompiling, handler, library) : -1;
}

}  // namespace swivel::jit
