#pragma once

#include "tools/lib/client/image.hpp"

namespace swivel::client {

// Adds the extensions for a swapchain on a headless surface.
DeviceOptions withPresentation(DeviceOptions options);

Owned<VkSurfaceKHR, VkInstance> createHeadlessSurface(const Device& device);
VkSurfaceCapabilitiesKHR capabilitiesOf(const Device& device, VkSurfaceKHR surface);

struct SwapchainInfo {
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  // Native.
  VkExtent2D extent = {1, 1};
  // The preTransform.
  int degrees = 0;
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  uint32_t imageCount = 2;
  VkSwapchainKHR old = VK_NULL_HANDLE;
  VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
  VkSwapchainCreateFlagsKHR flags = 0;
  const void* chain = nullptr;
};

// A swapchain whose images are filled by copies.
class Swapchain {
 public:
  Swapchain(const Device& device, const SwapchainInfo& info);

  operator VkSwapchainKHR() const { return handle_; }
  const SwapchainInfo& info() const { return info_; }

  // Waits until the image may be written.
  VkResult acquire(uint32_t& index, uint64_t timeout = UINT64_MAX) const;
  // `source` has the swapchain's extent and texel size.
  void fill(uint32_t index, const Image& source) const;
  VkResult present(uint32_t index, const void* chain = nullptr) const;
  // All three steps.
  VkResult show(const Image& source) const;

 private:
  const Device* device_;
  SwapchainInfo info_;
  Owned<VkSwapchainKHR> handle_;
  std::vector<VkImage> images_;
};

}  // namespace swivel::client
