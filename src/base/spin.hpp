// Short waits. Sleeping and being woken takes tens of microseconds, above all in a virtual machine.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "base/function_ref.hpp"

namespace swivel {

// Polls for about 100 microseconds at most. Says whether `isOver` came true.
bool spinUntil(FunctionRef<bool()> isOver);

// For a mutex that is only ever held briefly: it spins before it sleeps.
std::unique_lock<std::mutex> lockSoon(std::mutex& mutex);

// Decides whether to spin, for a thread whose waits may all be long. Each failure in a row doubles the waits that skip
// it.
class SpinBackoff {
 public:
  // Call it once for each wait.
  bool shouldSpin();
  void record(bool succeeded);

 private:
  int backoff_ = 0;
  int skipsLeft_ = 0;
};

// A count that any thread raises and one waits on. That one may destroy it as soon as it sees the last rise.
class EventCount {
 public:
  uint32_t value() const { return word_.load() / kStep; }
  void raise();
  // Spins, and then sleeps. It may return early.
  void waitWhile(uint32_t seen);

 private:
  static constexpr uint32_t kAsleep = 1;
  static constexpr uint32_t kStep = 2;

  std::atomic<uint32_t> word_ = 0;
};

}  // namespace swivel
