// Swivel among whatever else an application has in its process.
#include <gtest/gtest.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_group.h>

#include <cfenv>
#include <deque>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/float_mode.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

using client::Device;

// From a process with nothing else in it.
uint64_t undisturbedFrame() {
  static const uint64_t hash = resultInChild([] { return drawFrame(Device(workloadOptions()), 0); });
  return hash;
}

// `body` runs in a new process, and checks its frames against the hash that it is given.
void inThreeThreads(FunctionRef<void(uint64_t frame)> body, const char* tier = "auto") {
  const uint64_t frame = undisturbedFrame();
  inChild([&] {
    setenv("SWIVEL_TIER", tier, 1);
    setenv("SWIVEL_THREADS", "3", 1);
    body(frame);
  });
}

// Both drivers have an LLVM, of different versions.
TEST(Neighbours, LavapipeCompilesBeforeAndAfterSwivelDoes) {
  if (client::lavapipeManifest().empty()) GTEST_SKIP() << "lavapipe is not installed";
  inChild([] {
    setenv("SWIVEL_TIER", "compile", 1);
    const Device lavapipe(client::lavapipeManifest());
    const Device swivel(workloadOptions());
    for (uint32_t salt = 0; salt < 4; ++salt) {
      drawPixel(salt % 2 == 0 ? lavapipe : swivel, salt);
      computeSums(salt % 2 == 0 ? swivel : lavapipe, salt);
    }
  });
}

TEST(Neighbours, TbbIsLimitedToOneThread) {
  inThreeThreads([](uint64_t frame) {
    using tbb::global_control;
    const global_control limit(global_control::max_allowed_parallelism, 1);
    EXPECT_EQ(runEveryWorkload(Device(workloadOptions()), 0), frame);
    EXPECT_EQ(global_control::active_value(global_control::max_allowed_parallelism), 1U);
  });
}

TEST(Neighbours, TbbIsFinalizedBetweenFrames) {
  inThreeThreads([](uint64_t frame) {
    const Device device(workloadOptions());
    for (uint32_t salt = 0; salt < 3; ++salt) {
      // This may refuse while Swivel has an arena, but it must return.
      tbb::task_scheduler_handle scheduler{tbb::attach{}};
      tbb::finalize(scheduler, std::nothrow);
      EXPECT_EQ(drawFrame(device, salt), frame);
    }
  });
}

// The tasks block every thread of the scheduler while they wait for their queues.
TEST(Neighbours, TbbTasksCallVulkan) {
  inThreeThreads([](uint64_t frame) {
    std::deque<Device> devices;
    for (int i = 0; i < 6; ++i) devices.emplace_back(workloadOptions());
    std::atomic<uint32_t> started = 0;
    std::atomic<size_t> right = 0;
    tbb::task_group tasks;
    for (size_t i = 0; i < devices.size(); ++i) {
      tasks.run([&] {
        const uint32_t index = started++;
        right += drawFrame(devices[index], index) == frame;
      });
    }
    tasks.wait();
    EXPECT_EQ(right, devices.size());
  });
}

// The driver's threads inherit the mode from the thread that starts them.
TEST(Neighbours, FloatingPointTrapsAndOtherRoundingChangeNothing) {
  const auto drawInAnotherMode = [](uint64_t frame) {
    std::fesetround(FE_UPWARD);
    setFloatMode(floatMode() | kNotIeee);
    // The loader reads its manifests with inexact arithmetic.
    feenableexcept(FE_ALL_EXCEPT & ~FE_INEXACT);
    const Device device(workloadOptions());
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INEXACT);
    const uint64_t mode = floatMode();
    const uint64_t drawn = runEveryWorkload(device, 0);
    const uint64_t modeAfter = floatMode();
    fedisableexcept(FE_ALL_EXCEPT);
    EXPECT_EQ(drawn, frame);
    EXPECT_EQ(modeAfter, mode);
  };
  for (const char* tier : kTiers) inThreeThreads(drawInAnotherMode, tier);
}

}  // namespace
}  // namespace swivel::test
