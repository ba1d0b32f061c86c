#pragma once

#include <condition_variable>
#include <mutex>
#include <vector>

#include "base/function_ref.hpp"

namespace swivel::raster {

// Hands geometry jobs to threads in ascending order, and lets one that must spill run alone.
class JobQueue {
 public:
  JobQueue(size_t first, size_t end) : next_(first), end_(end) {}

  // Runs jobs on at most that many threads, while `hasRoom` holds and none has asked to run alone. Returns the first
  // job that did not run.
  size_t run(size_t threads, FunctionRef<bool()> hasRoom, FunctionRef<void(size_t job, int worker)> body);

  // For a running job: waits until all earlier ones have ended, and all later ones have ended or wait here.
  void runAlone(size_t job);
  bool anyRanAlone() const { return closed_; }

 private:
  void end(size_t job);

  std::mutex mutex_;
  std::condition_variable changed_;
  size_t next_;
  size_t end_;
  bool closed_ = false;
  // The jobs in progress, in ascending order, and how many of them are waiting in runAlone().
  std::vector<size_t> active_;
  size_t waiting_ = 0;
};

}  // namespace swivel::raster
