#include "base/os/futex.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <ctime>

namespace swivel::os {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;

}  // namespace

bool waitForChange(const std::atomic<uint32_t>& word, uint32_t seen, uint64_t nanoseconds) {
  const timespec timeout{time_t(nanoseconds / kSecond), long(nanoseconds % kSecond)};
  return syscall(SYS_futex, &word, FUTEX_WAIT, seen, &timeout, nullptr, 0) == 0 || errno != ETIMEDOUT;
}

void wakeAll(const std::atomic<uint32_t>& word) { syscall(SYS_futex, &word, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0); }

uint64_t kernelNanoseconds() {
  timespec now{};
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
  return uint64_t(now.tv_sec) * kSecond + uint64_t(now.tv_nsec);
}

}  // namespace swivel::os
