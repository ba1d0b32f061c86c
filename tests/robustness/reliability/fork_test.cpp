// A child of fork() uses Vulkan without exec(), whatever the parent's other threads were doing.
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"

// A sanitizer's own locks may be held in such a child.
extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();

namespace swivel::test {
namespace {

using client::Device;

void forkWhileAnotherThreadDraws(const char* tier) {
  setenv("SWIVEL_TIER", tier, 1);
  setenv("SWIVEL_THREADS", "4", 1);
  const Device device(workloadOptions());
  const uint64_t frame = runEveryWorkload(device, 0);
  std::atomic<bool> stop = false;
  std::jthread drawing([&] {
    for (uint32_t salt = 1; !stop; ++salt) (salt % 2 == 0 ? computeSums : drawPixel)(device, salt);
  });
  for (uint32_t round = 0; round < (isThorough() ? 1000 : 20) && !testing::Test::HasFailure(); ++round) {
    const pid_t child = fork();
    if (child == 0) {
      // Only a hang takes this long.
      alarm(120);
      const Device own(workloadOptions());
      computeSums(own, UINT16_MAX);
      _exit(drawFrame(own, 0) == frame ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0) << tier << ", round " << round;
  }
  stop = true;
}

TEST(Fork, AChildDrawsOnADeviceOfItsOwn) {
  if (__sanitizer_print_stack_trace) GTEST_SKIP() << "sanitizers do not support this";
  for (const char* tier : {"auto", "compile"}) inChild([&] { forkWhileAnotherThreadDraws(tier); });
}

}  // namespace
}  // namespace swivel::test
