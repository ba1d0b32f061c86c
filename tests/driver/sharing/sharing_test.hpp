#pragma once

#include "tests/support/loader_test.hpp"
#include "tests/support/sharing/sharing.hpp"

namespace swivel::test {

// For what must happen, and for what must not.
inline constexpr uint64_t kPatience = 60'000'000'000;
inline constexpr uint64_t kMoment = 3'000'000;

// Two devices, each on its own instance.
class Sharing : public testing::Test {
 protected:
  void TearDown() override {
    EXPECT_TRUE(first.takeMessages().empty());
    EXPECT_TRUE(second.takeMessages().empty());
  }

  SharingDevice first{testedManifest()};
  SharingDevice second{testedManifest()};
};

inline VkResult resultOf(FunctionRef<void()> call) {
  try {
    call();
    return VK_SUCCESS;
  } catch (const client::VulkanError& error) {
    return error.result();
  }
}

inline VkResult waitFor(VkDevice device, VkFence fence, uint64_t timeout) {
  return vkWaitForFences(device, 1, &fence, VK_TRUE, timeout);
}

}  // namespace swivel::test
