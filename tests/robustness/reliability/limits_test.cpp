// Swivel under a process's ulimits.
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

// Sanitizers map terabytes, and end the process when they cannot map more.
extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();

namespace swivel::test {
namespace {

using client::Device;

void setLimit(int resource, rlim_t value) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = value;
  ASSERT_EQ(setrlimit(resource, &limit), 0);
}

bool aThreadCanStart() try {
  std::thread([] {}).join();
  return true;
} catch (const std::system_error&) {
  return false;
}

// Its queue has a thread, but no worker has started.
struct StartedDevice : Device {
  StartedDevice() : Device(workloadOptions()) { startQueue(*this); }
};

uint64_t unlimitedFrame() {
  static const uint64_t hash = resultInChild([] { return drawFrame(Device(workloadOptions()), 0); });
  return hash;
}

// The limit counts all the threads of a user, and root ignores it. So root becomes a user that has no others.
TEST(Limits, ALimitOnThreadsGivesFewerWorkers) {
  const bool isRoot = geteuid() == 0;
  const uint64_t frame = unlimitedFrame();
  for (const int room : {0, 1, 3, 8, 17}) {
    SCOPED_TRACE(testing::Message() << "room for " << room);
    inChild([&] {
      setenv("SWIVEL_THREADS", "16", 1);
      const StartedDevice device;
      const bool isAlone = isRoot && setuid(40000 + getpid() % 20000) == 0;
      const int before = threadCount();
      setLimit(RLIMIT_NPROC, before + room);
      for (uint32_t salt = 0; salt < 3; ++salt) {
        computeSums(device, salt);
        EXPECT_EQ(drawFrame(device, salt), frame);
      }
      if (isAlone && room >= 8) {
        EXPECT_GE(threadCount(), before + 2);
        EXPECT_TRUE(aThreadCanStart());
      }
      // A sanitizer needs a thread at exit.
      setLimit(RLIMIT_NPROC, 1000);
    });
  }
}

TEST(Limits, ALimitOnAddressesGivesFewerWorkersAndLeavesTheApplicationRoom) {
  if (__sanitizer_print_stack_trace) GTEST_SKIP() << "a sanitizer cannot run under such a limit";
  for (const rlim_t mebibytes : {24, 100, 400, 1200}) {
    SCOPED_TRACE(testing::Message() << "room for " << mebibytes << " MiB");
    inChild([&] {
      setenv("SWIVEL_THREADS", "16", 1);
      const StartedDevice device;
      rlim_t pages = 0;
      std::ifstream("/proc/self/statm") >> pages;
      setLimit(RLIMIT_AS, pages * sysconf(_SC_PAGESIZE) + (mebibytes << 20));
      for (uint32_t salt = 0; salt < 20; ++salt) computeSums(device, salt);
      EXPECT_NO_THROW(device.allocate({.size = mebibytes << 19, .memoryTypeBits = 1}));
    });
  }
}

TEST(Limits, TheHeapIsHalfOfWhatTheProcessMayUse) {
  if (__sanitizer_print_stack_trace) GTEST_SKIP() << "a sanitizer cannot run under such a limit";
  inChild([] {
    setLimit(RLIMIT_AS, 900 << 20);
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(Device(workloadOptions()).physical(), &memory);
    EXPECT_EQ(memory.memoryHeaps[0].size, 450U << 20);
  });
}

// Memory of 4 GiB is granted, but a shader's 32-bit offsets could wrap at the end of an image that fills it.
TEST(Limits, AnImageBeyondTheAdvertisedAllocationSizeIsNotBound) {
  inChild([] {
    constexpr VkDeviceSize kFourGiB = VkDeviceSize{1} << 32;
    const Device device(workloadOptions());
    for (uint32_t height = 1; height <= 16384; ++height) {
      const auto image = client::create(device, vkCreateImage, vkDestroyImage,
                                        {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                         .imageType = VK_IMAGE_TYPE_2D,
                                         .format = VK_FORMAT_R32_UINT,
                                         .extent = {1008, height, 1},
                                         .mipLevels = 1,
                                         .arrayLayers = std::min(uint32_t((kFourGiB - 4096) / 4032 / height), 2048U),
                                         .samples = VK_SAMPLE_COUNT_1_BIT,
                                         .usage = VK_IMAGE_USAGE_STORAGE_BIT});
      VkMemoryRequirements needs{};
      vkGetImageMemoryRequirements(device, image, &needs);
      if (needs.size <= kFourGiB - 65536 || needs.size > kFourGiB) continue;
      EXPECT_EQ(vkBindImageMemory(device, image, device.allocate(needs), 0), VK_ERROR_OUT_OF_DEVICE_MEMORY);
      return;
    }
    ADD_FAILURE() << "no image has such a size";
  });
}

}  // namespace
}  // namespace swivel::test
