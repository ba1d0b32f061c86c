#pragma once

#include <cstdint>
#include <mutex>

namespace swivel {

// Adds up the time that one job takes, whose parts run on many threads.
class Stopwatch {
 public:
  // While one lives, current() gives its stopwatch, on this thread and in the parallel loops that it starts.
  class Scope {
   public:
    explicit Scope(Stopwatch* stopwatch);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Stopwatch* outer_;
  };

  // Null outside any scope.
  static Stopwatch* current();

  // Adds an interval that has just ended, less its overlap with earlier ones. Returns the total.
  uint64_t add(uint64_t start, uint64_t end);

 private:
  std::mutex mutex_;
  uint64_t countedUntil_ = 0;
  uint64_t total_ = 0;
};

}  // namespace swivel
