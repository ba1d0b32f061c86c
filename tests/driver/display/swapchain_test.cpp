#include "tests/driver/display/support.hpp"

namespace swivel::test {
namespace {

using client::Swapchain;

class Headless : public testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  VkResult creating(const client::SwapchainInfo& info) const {
    try {
      const Swapchain swapchain(device, info);
      return VK_SUCCESS;
    } catch (const client::VulkanError& error) {
      return error.result();
    }
  }

  void expectComplaint(VkResult result, const std::string& rule) {
    EXPECT_LT(result, 0);
    const std::vector<client::Message> messages = device.takeMessages();
    ASSERT_EQ(messages.size(), 1U);
    EXPECT_TRUE(messages[0].id.ends_with(rule)) << messages[0].id;
  }

  client::Device device{client::withPresentation({.instance = {.manifest = testedManifest()}})};
  client::Owned<VkSurfaceKHR, VkInstance> surface = client::createHeadlessSurface(device);
  uint32_t index = 0;
};

TEST_F(Headless, LeavesItsExtentToTheSwapchain) {
  const VkSurfaceCapabilitiesKHR capabilities = client::capabilitiesOf(device, surface);
  EXPECT_EQ(capabilities.currentExtent.width, UINT32_MAX);
  EXPECT_EQ(capabilities.currentTransform, VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR);
}

TEST_F(Headless, HandsImagesOutInTheOrderTheyCameBack) {
  const Swapchain swapchain(device, {.surface = surface, .imageCount = 3});
  for (uint32_t expected : {0, 1, 2}) {
    ASSERT_EQ(swapchain.acquire(index), VK_SUCCESS);
    EXPECT_EQ(index, expected);
  }
  EXPECT_EQ(swapchain.acquire(index, 0), VK_NOT_READY);
  EXPECT_EQ(swapchain.acquire(index, 1000), VK_TIMEOUT);
  expectComplaint(swapchain.acquire(index), "07783");
  for (uint32_t returned : {2, 0}) EXPECT_EQ(swapchain.present(returned), VK_SUCCESS);
  for (uint32_t expected : {2, 0}) {
    ASSERT_EQ(swapchain.acquire(index), VK_SUCCESS);
    EXPECT_EQ(index, expected);
  }
}

TEST_F(Headless, APreTransformThatIsNotThePanelsIsSuboptimal) {
  for (const int degrees : client::kRotations) {
    const Swapchain swapchain(device, {.surface = surface, .extent = {5, 3}, .degrees = degrees});
    EXPECT_EQ(show(device, swapchain, noise(5, 3)), degrees == 0 ? VK_SUCCESS : VK_SUBOPTIMAL_KHR);
  }
}

TEST_F(Headless, ARetiredSwapchainPresentsButDoesNotAcquire) {
  const Swapchain old(device, {.surface = surface});
  ASSERT_EQ(old.acquire(index), VK_SUCCESS);
  EXPECT_EQ(creating({.surface = surface}), VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
  const Swapchain current(device, {.surface = surface, .old = old});
  EXPECT_EQ(old.present(index), VK_SUCCESS);
  EXPECT_EQ(old.acquire(index), VK_ERROR_OUT_OF_DATE_KHR);
  EXPECT_EQ(current.acquire(index), VK_SUCCESS);
}

TEST_F(Headless, BadInputGetsAMessage) {
  expectComplaint(creating({.surface = surface, .extent = {0, 4}}), "07781");
  expectComplaint(creating({.surface = surface, .extent = {UINT32_MAX, UINT32_MAX}}), "07781");
  expectComplaint(creating({.surface = surface, .format = VK_FORMAT_D16_UNORM}), "01273");
  // The bit after the rotations is a mirror.
  expectComplaint(creating({.surface = surface, .degrees = 360}), "01279");
  expectComplaint(creating({.surface = surface, .imageCount = UINT32_MAX}), "01272");
  const Swapchain swapchain(device, {.surface = surface});
  expectComplaint(swapchain.present(0), "01430");
  expectComplaint(swapchain.present(7), "01430");
}

}  // namespace
}  // namespace swivel::test
