// What is created and destroyed leaves nothing behind.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <utility>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

// A sanitizer holds freed memory back, so its own count stands in for the resident size.
extern "C" [[gnu::weak]] size_t __sanitizer_get_current_allocated_bytes();

namespace swivel::test {
namespace {

int64_t entriesIn(const char* folder) { return std::distance(std::filesystem::directory_iterator(folder), {}); }

int64_t kibibytesInUse() {
  if (__sanitizer_get_current_allocated_bytes) return int64_t(__sanitizer_get_current_allocated_bytes() / 1024);
  int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE) / 1024;
}

struct Footprint {
  int64_t kibibytes = kibibytesInUse();
  int64_t threads = threadCount();
  int64_t files = entriesIn("/proc/self/fd");
};

// The warm-up lets caches fill and threads start. The resident size may still take a step later, as when a thread first
// runs some code or grows its heap. A leak differs in that it grows in every series of rounds.
void expectFlat(uint32_t warmUp, uint32_t rounds, FunctionRef<void(uint32_t)> round) {
  constexpr int64_t kSlackKibibytes = 1024;
  // A thread that has been joined is still listed for a moment, and the watchdog's comes and goes.
  constexpr int64_t kSlackThreads = 2;
  constexpr int kMaxSeries = 3;
  uint32_t salt = 0;
  const auto footprintAfter = [&](uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) round(salt++);
    return Footprint{};
  };
  const Footprint before = footprintAfter(warmUp);
  Footprint after = before;
  int64_t growth = INT64_MAX;
  for (int series = 0; series < kMaxSeries && growth > kSlackKibibytes; ++series) {
    const Footprint last = std::exchange(after, footprintAfter(rounds));
    growth = after.kibibytes - last.kibibytes;
    std::printf("%u rounds: from %ld to %ld KiB, and from %ld to %ld threads\n", rounds, last.kibibytes,
                after.kibibytes, last.threads, after.threads);
  }
  EXPECT_LE(growth, kSlackKibibytes);
  EXPECT_LE(after.threads, before.threads + kSlackThreads);
  EXPECT_EQ(after.files, before.files);
}

// A fixed tier starts no compiler halfway, and two threads have both started by the end of the warm-up.
void settle(const char* tier) {
  setenv("SWIVEL_TIER", tier, 1);
  setenv("SWIVEL_THREADS", "2", 1);
}

TEST(Lifetimes, InstancesAndDevices) {
  inChild([] {
    settle("interpret");
    expectFlat(50, 1000, [](uint32_t) { computeSums(client::Device(workloadOptions()), 0); });
  });
}

TEST(Lifetimes, DistinctPipelines) {
  inChild([] {
    settle("interpret");
    const client::Device device(workloadOptions());
    expectFlat(300, 10'000, [&](uint32_t salt) { (salt % 4 == 0 ? computeSums : drawPixel)(device, salt); });
  });
}

TEST(Lifetimes, CompiledPipelines) {
  inChild([] {
    settle("compile");
    const client::Device device(workloadOptions());
    expectFlat(200, isThorough() ? 10'000 : 200, [&](uint32_t salt) { computeSums(device, salt); });
  });
}

}  // namespace
}  // namespace swivel::test
