// Each allocation fails in turn. LeakSanitizer looks at every child process as it exits.
#include <gtest/gtest.h>

#include <optional>

#include "tests/robustness/reliability/allocation/shortage.hpp"
#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

namespace swivel::test {
namespace {

using client::Device;
using Workload = void (*)(const Device&, uint32_t salt);

// Whether the allocation was reached. What the workload throws for a wrong result is not caught.
bool attempt(Source source, int64_t successes, bool lasts, FunctionRef<void()> work) {
  bool struck = true;
  VkResult result = VK_SUCCESS;
  try {
    const Shortage shortage(source, successes, lasts);
    work();
    struck = shortage.hasStruck();
  } catch (const client::VulkanError& error) {
    result = error.result();
  } catch (const std::bad_alloc&) {
    // One of this program's own strings.
  }
  EXPECT_TRUE(result == VK_SUCCESS || result == VK_ERROR_OUT_OF_HOST_MEMORY ||
              result == VK_ERROR_OUT_OF_DEVICE_MEMORY || result == VK_ERROR_DEVICE_LOST ||
              result == VK_ERROR_INITIALIZATION_FAILED || result == VK_ERROR_INCOMPATIBLE_DRIVER)
      << "VkResult " << result << " after " << successes << " allocations";
  return struck;
}

// The quick run takes every one of the first allocations, and then ever fewer.
int64_t after(int64_t successes) { return successes + 1 + (isThorough() ? 0 : successes / 24); }

// The device goes on from one failure to the next, unless it is lost.
void failEachAllocation(Source source, Workload workload) {
  std::optional<Device> device;
  uint32_t salt = 0;
  int64_t successes = 0;
  for (const bool lasts : {false, true}) {
    for (successes = 0; !testing::Test::HasFailure(); successes = after(successes)) {
      if (!device || vkQueueSubmit(device->queue(), 0, nullptr, VK_NULL_HANDLE) != VK_SUCCESS) {
        device.emplace(workloadOptions());
      }
      if (!attempt(source, successes, lasts, [&] { workload(*device, ++salt); })) break;
    }
  }
  std::printf("%u runs over %ld allocations\n", salt, successes);
  EXPECT_GT(successes, 0);
  device.reset();
  EXPECT_EQ(liveCallbackAllocations(), 0);
}

void openDevice(const Device&, uint32_t) {
  // Made by the first call, before any shortage: std::filesystem does not survive one.
  static const client::DeviceOptions options = workloadOptions();
  const Device another(options);
}

void drawSameFrame(const Device& device, uint32_t salt) {
  const uint64_t frame = drawFrame(device, salt);
  static const uint64_t first = frame;
  if (frame != first) throw std::logic_error("the driver reported success, but the frame is another");
}

struct Case {
  const char* name;
  Workload workload;
};

class Allocations : public testing::TestWithParam<Case> {};

TEST_P(Allocations, FailWithAnErrorCodeAndNoLeak) {
  for (const Source source : {Source::Callbacks, Source::System}) {
    inChild([&] {
      setenv("SWIVEL_TIER", "interpret", 1);
      setenv("SWIVEL_THREADS", "2", 1);
      GetParam().workload(Device(workloadOptions()), 0);
      failEachAllocation(source, GetParam().workload);
    });
  }
}

INSTANTIATE_TEST_SUITE_P(Workloads, Allocations,
                         testing::Values(Case{"Device", openDevice}, Case{"Frame", drawSameFrame},
                                         Case{"Compute", computeSums}, Case{"MixedFormats", sampleMixedFormats},
                                         Case{"Objects", useOtherObjects}, Case{"Present", present}),
                         [](const auto& each) { return each.param.name; });

// A process for each failure, so that it finds nothing started or cached. SPIRV-Tools and LLVM are built without
// exceptions and cannot free what they hold when one passes through them, so leaks are not looked for.
void failInNewProcesses(const char* tier, Workload workload) {
  int64_t runs = 0;
  int64_t successes = 0;
  for (bool struck = true; struck && !testing::Test::HasFailure(); ++runs) {
    SCOPED_TRACE(testing::Message() << "after " << successes << " allocations");
    struck = resultInChild([&] {
      overlookLeaks();
      setenv("SWIVEL_TIER", tier, 1);
      setenv("SWIVEL_THREADS", "2", 1);
      setenv("SWIVEL_LOG", "off", 1);
      const bool reached = [&] {
        const Device device(workloadOptions());
        return attempt(Source::System, successes, runs % 2 != 0, [&] { workload(device, 1); });
      }();
      workload(Device(workloadOptions()), 2);
      return reached;
    });
    successes += 1 + (isThorough() ? 0 : successes / 2);
  }
  std::printf("%ld runs over %ld allocations\n", runs, successes);
}

TEST(FirstUse, ValidationAndStartUpSurviveAFailure) { failInNewProcesses("interpret", sampleMixedFormats); }
TEST(FirstUse, TheBaselineTierSurvivesAFailure) { failInNewProcesses("baseline", computeSums); }
TEST(FirstUse, TheCompilerSurvivesAFailure) { failInNewProcesses("compile", computeSums); }

// As under a container's limit on processes: the queue has its thread, but no other can start.
TEST(Threads, WorkGoesOnWithoutWorkers) {
  inChild([] {
    setenv("SWIVEL_THREADS", "4", 1);
    const Device device(workloadOptions());
    startQueue(device);
    const Shortage shortage(Source::Threads, 0, true);
    for (uint32_t salt = 0; salt < 3; ++salt) computeSums(device, salt);
    EXPECT_TRUE(shortage.hasStruck());
  });
}

// In the ordinary build this is an application with LeakSanitizer and a driver without.
TEST(Leaks, NoneIsLeftByAnyTier) {
  for (const char* tier : kTiers) {
    inChild([&] {
      setenv("SWIVEL_TIER", tier, 1);
      const Device device(workloadOptions());
      const uint64_t frame = runEveryWorkload(device, 0);
      // Enough to start a compile in the background, which may still be running when the process exits.
      for (int round = 0; round < 10; ++round) EXPECT_EQ(drawFrame(device, 0), frame);
    });
  }
}

}  // namespace
}  // namespace swivel::test
