#include "base/stopwatch.hpp"

#include <algorithm>
#include <utility>

namespace swivel {
namespace {

thread_local Stopwatch* currentStopwatch = nullptr;

}  // namespace

Stopwatch::Scope::Scope(Stopwatch* stopwatch) : outer_(std::exchange(currentStopwatch, stopwatch)) {}
Stopwatch::Scope::~Scope() { currentStopwatch = outer_; }

Stopwatch* Stopwatch::current() { return currentStopwatch; }

uint64_t Stopwatch::add(uint64_t start, uint64_t end) {
  const std::lock_guard lock(mutex_);
  if (end > countedUntil_) {
    total_ += end - std::max(start, countedUntil_);
    countedUntil_ = end;
  }
  return total_;
}

}  // namespace swivel
