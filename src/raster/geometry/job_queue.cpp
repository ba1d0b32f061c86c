#include "raster/geometry/job_queue.hpp"

#include <algorithm>
#include <cassert>

#include "base/parallel.hpp"

namespace swivel::raster {

size_t JobQueue::run(size_t threads, FunctionRef<bool()> hasRoom, FunctionRef<void(size_t job, int worker)> body) {
  parallelFor(std::min(end_ - next_, threads), [&](size_t, int worker) {
    for (std::unique_lock lock(mutex_); !closed_ && next_ < end_ && hasRoom(); lock.lock()) {
      const size_t job = active_.emplace_back(next_++);
      lock.unlock();
      try {
        body(job, worker);
      } catch (...) {
        end(job);
        throw;
      }
      end(job);
    }
  });
  return next_;
}

void JobQueue::end(size_t job) {
  const std::lock_guard lock(mutex_);
  std::erase(active_, job);
  changed_.notify_all();
}

void JobQueue::runAlone(size_t job) {
  std::unique_lock lock(mutex_);
  assert(std::ranges::count(active_, job) == 1);
  closed_ = true;
  ++waiting_;
  changed_.notify_all();
  changed_.wait(lock, [&] { return waiting_ == active_.size() && active_.front() == job; });
  --waiting_;
}

}  // namespace swivel::raster
