// Surface and swapchain maintenance 1, and colour spaces.
#include <algorithm>

#include "tests/driver/display/support.hpp"

namespace swivel::test {
namespace {

using client::Swapchain;

class Maintenance : public testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  VkResult release(const Swapchain& swapchain, uint32_t index) const {
    const VkReleaseSwapchainImagesInfoKHR info{VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_KHR, nullptr, swapchain,
                                               1, &index};
    return SWIVEL_COMMAND(device, vkReleaseSwapchainImagesEXT)(device, &info);
  }

  VkPhysicalDeviceSwapchainMaintenance1FeaturesKHR feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR, nullptr, VK_TRUE};
  client::Device device{client::withPresentation(
      {.instance = {testedManifest(),
                    {VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME, VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME,
                     VK_KHR_SURFACE_PROTECTED_CAPABILITIES_EXTENSION_NAME,
                     VK_EXT_SWAPCHAIN_COLOR_SPACE_EXTENSION_NAME}},
       .extensions = {VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME},
       .features = &feature})};
  client::Owned<VkSurfaceKHR, VkInstance> surface = client::createHeadlessSurface(device);
  uint32_t index = 0;
};

TEST_F(Maintenance, EvenAShortListOfCompatibleModesHoldsTheOneAskedAbout) {
  const VkSurfacePresentModeKHR mode{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_KHR, nullptr, VK_PRESENT_MODE_MAILBOX_KHR};
  const VkPhysicalDeviceSurfaceInfo2KHR info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &mode, surface};
  VkSurfaceProtectedCapabilitiesKHR protection{VK_STRUCTURE_TYPE_SURFACE_PROTECTED_CAPABILITIES_KHR, nullptr, VK_TRUE};
  VkSurfacePresentModeCompatibilityKHR compatible{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_KHR,
                                                  &protection};
  VkSurfaceCapabilities2KHR capabilities{VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &compatible};
  ASSERT_EQ(vkGetPhysicalDeviceSurfaceCapabilities2KHR(device.physical(), &info, &capabilities), VK_SUCCESS);
  EXPECT_EQ(compatible.presentModeCount, 4U);
  EXPECT_FALSE(protection.supportsProtected);

  VkPresentModeKHR only = VK_PRESENT_MODE_MAX_ENUM_KHR;
  compatible.presentModeCount = 1;
  compatible.pPresentModes = &only;
  ASSERT_EQ(vkGetPhysicalDeviceSurfaceCapabilities2KHR(device.physical(), &info, &capabilities), VK_SUCCESS);
  EXPECT_EQ(only, VK_PRESENT_MODE_MAILBOX_KHR);
}

TEST_F(Maintenance, PassThroughIsOfferedOnlyWithItsExtension) {
  const auto passThroughCount = [](const client::Device& asking) {
    std::vector<VkSurfaceFormatKHR> formats(64);
    uint32_t count = client::countOf(formats);
    vkGetPhysicalDeviceSurfaceFormatsKHR(asking.physical(), client::createHeadlessSurface(asking), &count,
                                         formats.data());
    return std::ranges::count(formats, VK_COLOR_SPACE_PASS_THROUGH_EXT, &VkSurfaceFormatKHR::colorSpace);
  };
  EXPECT_GT(passThroughCount(device), 0);
  EXPECT_EQ(passThroughCount(client::Device(client::withPresentation({.instance = {testedManifest()}}))), 0);
}

TEST_F(Maintenance, AReleasedImageCanBeAcquiredAgain) {
  const Swapchain swapchain(device,
                            {.surface = surface, .flags = VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR});
  for (int image = 0; image < 2; ++image) ASSERT_EQ(swapchain.acquire(index), VK_SUCCESS);
  EXPECT_EQ(release(swapchain, 0), VK_SUCCESS);
  EXPECT_LT(release(swapchain, 0), 0);
  EXPECT_TRUE(device.takeMessages().at(0).id.ends_with("07785"));
  EXPECT_EQ(swapchain.acquire(index, 0), VK_SUCCESS);
  EXPECT_EQ(index, 0U);
}

TEST_F(Maintenance, APresentFenceFollowsTheQueuesEarlierWork) {
  const Swapchain swapchain(device, {.surface = surface});
  ASSERT_EQ(swapchain.acquire(index), VK_SUCCESS);
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const auto gate =
      client::create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
  const VkSemaphoreSubmitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, gate, 1};
  const VkSubmitInfo2 submit{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &wait};
  ASSERT_EQ(vkQueueSubmit2(device.queue(), 1, &submit, VK_NULL_HANDLE), VK_SUCCESS);

  const auto fence = client::create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  const VkSwapchainPresentFenceInfoKHR fences{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_KHR, nullptr, 1,
                                              fence.address()};
  EXPECT_EQ(swapchain.present(index, &fences), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device, 1, fence.address(), VK_TRUE, 1'000'000), VK_TIMEOUT);
  const VkSemaphoreSignalInfo open{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, gate, 1};
  vkSignalSemaphore(device, &open);
  EXPECT_EQ(vkWaitForFences(device, 1, fence.address(), VK_TRUE, UINT64_MAX), VK_SUCCESS);
}

}  // namespace
}  // namespace swivel::test
