#include "base/spin.hpp"

#include <algorithm>

#include "base/os/futex.hpp"

namespace swivel {
namespace {

// Rounds are counted, since the application's clock may be stopped. One takes 10 to 50 ns.
bool poll(int rounds, const auto& isOver) {
  for (int round = 0; round < rounds; ++round) {
    if (isOver()) return true;
#if defined(__x86_64__)
    __builtin_ia32_pause();
#else
    asm volatile("isb");
#endif
  }
  return false;
}

}  // namespace

bool spinUntil(FunctionRef<bool()> isOver) { return poll(4096, isOver); }

std::unique_lock<std::mutex> lockSoon(std::mutex& mutex) {
  if (!poll(128, [&] { return mutex.try_lock(); })) mutex.lock();
  return {mutex, std::adopt_lock};
}

bool SpinBackoff::shouldSpin() {
  if (skipsLeft_ == 0) return true;
  --skipsLeft_;
  return false;
}

void SpinBackoff::record(bool succeeded) {
  constexpr int kMostSkips = 63;
  skipsLeft_ = succeeded ? 0 : backoff_;
  backoff_ = succeeded ? 0 : std::min(2 * backoff_ + 1, kMostSkips);
}

void EventCount::raise() {
  if (word_.fetch_add(kStep) & kAsleep) os::wakeAll(word_);
}

void EventCount::waitWhile(uint32_t seen) {
  constexpr uint64_t kHour = 3'600'000'000'000;
  if (spinUntil([&] { return value() != seen; })) return;
  if (word_.fetch_or(kAsleep) / kStep == seen) os::waitForChange(word_, seen * kStep | kAsleep, kHour);
  word_.fetch_and(~kAsleep);
}

}  // namespace swivel
