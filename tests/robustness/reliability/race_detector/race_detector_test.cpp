// This program is built with ThreadSanitizer, and has no options or suppressions. A report fails its child process.
#include <gtest/gtest.h>

#include <thread>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

namespace swivel::test {
namespace {

using client::Device;

TEST(RaceDetector, IsSilentOnEveryTier) {
  for (const char* tier : kTiers) {
    inChild([&] {
      setenv("SWIVEL_TIER", tier, 1);
      setenv("SWIVEL_THREADS", "6", 1);
      const Device device(workloadOptions());
      const uint64_t frame = runEveryWorkload(device, 0);
      for (uint32_t round = 0; round < 8; ++round) EXPECT_EQ(runEveryWorkload(device, round / 4), frame);
    });
  }
}

TEST(RaceDetector, IsSilentWhenThreadsHaveADeviceEach) {
  inChild([] {
    setenv("SWIVEL_THREADS", "6", 1);
    const Device devices[] = {Device(workloadOptions()), Device(workloadOptions()), Device(workloadOptions())};
    std::vector<std::jthread> threads;
    for (const Device& device : devices) {
      threads.emplace_back([&device] {
        for (uint32_t salt = 0; salt < 4; ++salt) {
          computeSums(device, salt);
          sampleMixedFormats(device, salt);
          drawFrame(device, salt);
        }
      });
    }
  });
}

TEST(RaceDetector, StillReportsTheApplicationsOwnRace) {
  const auto raceAfterDrawing = [] {
    drawFrame(Device(workloadOptions()), 0);
    static volatile int shared = 0;
    std::atomic<bool> written = false;
    std::thread other([&] {
      shared = 1;
      written.store(true, std::memory_order_relaxed);
    });
    while (!written.load(std::memory_order_relaxed)) std::this_thread::yield();
    shared = shared + 1;
    other.join();
    std::exit(0);
  };
  constexpr int kSanitizersStatus = 66;
  EXPECT_EXIT(raceAfterDrawing(), testing::ExitedWithCode(kSanitizersStatus), "data race");
}

}  // namespace
}  // namespace swivel::test
