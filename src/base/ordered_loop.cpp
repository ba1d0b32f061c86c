#include "base/ordered_loop.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <vector>

#include "base/parallel.hpp"

namespace swivel {

// Whichever thread finds the next commit ready runs it. So a thread that waits holds no work that another needs.
void orderedFor(size_t count, size_t window, FunctionRef<void(size_t index)> prepare,
                FunctionRef<void(size_t index)> commit) {
  std::mutex mutex;
  std::condition_variable advanced;
  // By index within the window: it is prepared, and no thread has begun to commit it.
  std::vector<bool> ready(window);
  size_t started = 0;
  size_t committed = 0;
  bool failed = false;

  parallelFor(std::min<size_t>(count, workerCount()), [&](size_t, int) {
    std::unique_lock lock(mutex);
    const auto runUnlocked = [&](FunctionRef<void(size_t)> step, size_t index) {
      lock.unlock();
      try {
        step(index);
      } catch (...) {
        lock.lock();
        failed = true;
        advanced.notify_all();
        throw;
      }
      lock.lock();
    };
    while (!failed) {
      if (ready[committed % window]) {
        ready[committed % window] = false;
        runUnlocked(commit, committed);
        ++committed;
        advanced.notify_one();
      } else if (started == count) {
        return advanced.notify_all();
      } else if (started < committed + window) {
        const size_t index = started++;
        runUnlocked(prepare, index);
        ready[index % window] = true;
      } else {
        advanced.wait(lock);
      }
    }
  });
}

}  // namespace swivel
