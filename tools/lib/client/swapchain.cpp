#include "tools/lib/client/swapchain.hpp"

namespace swivel::client {
namespace {

void changeLayout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to) {
  const VkImageMemoryBarrier change{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                    .oldLayout = from,
                                    .newLayout = to,
                                    .image = image,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr,
                       0, nullptr, 1, &change);
}

}  // namespace

DeviceOptions withPresentation(DeviceOptions options) {
  options.instance.extensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
  options.instance.extensions.push_back(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  options.extensions.push_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  return options;
}

Owned<VkSurfaceKHR, VkInstance> createHeadlessSurface(const Device& device) {
  const VkHeadlessSurfaceCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  check(vkCreateHeadlessSurfaceEXT(device.instance(), &info, nullptr, &surface), "create a headless surface");
  return {device.instance(), surface, vkDestroySurfaceKHR};
}

VkSurfaceCapabilitiesKHR capabilitiesOf(const Device& device, VkSurfaceKHR surface) {
  VkSurfaceCapabilitiesKHR capabilities{};
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical(), surface, &capabilities), "query a surface");
  return capabilities;
}

// Android has only INHERIT. A lost surface is left for vkCreateSwapchainKHR to report.
static VkCompositeAlphaFlagBitsKHR alphaFor(const Device& device, VkSurfaceKHR surface) {
  VkSurfaceCapabilitiesKHR capabilities{};
  vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical(), surface, &capabilities);
  const bool inherits = capabilities.supportedCompositeAlpha == VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
  return inherits ? VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
}

Swapchain::Swapchain(const Device& device, const SwapchainInfo& info)
    : device_(&device),
      info_(info),
      handle_(create(device, vkCreateSwapchainKHR, vkDestroySwapchainKHR,
                     {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                      .pNext = info.chain,
                      .flags = info.flags,
                      .surface = info.surface,
                      .minImageCount = info.imageCount,
                      .imageFormat = info.format,
                      .imageExtent = info.extent,
                      .imageArrayLayers = 1,
                      .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                      .preTransform = transformOf(info.degrees),
                      .compositeAlpha = alphaFor(device, info.surface),
                      .presentMode = info.mode,
                      .oldSwapchain = info.old})) {
  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(device, handle_, &count, nullptr), "count a swapchain's images");
  images_.resize(count);
  check(vkGetSwapchainImagesKHR(device, handle_, &count, images_.data()), "list a swapchain's images");
}

VkResult Swapchain::acquire(uint32_t& index, uint64_t timeout) const {
  const auto fence = create(*device_, vkCreateFence, vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  const VkResult result = vkAcquireNextImageKHR(*device_, handle_, timeout, VK_NULL_HANDLE, fence, &index);
  if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
    check(vkWaitForFences(*device_, 1, fence.address(), VK_TRUE, UINT64_MAX), "wait for a swapchain's image");
  }
  return result;
}

void Swapchain::fill(uint32_t index, const Image& source) const {
  constexpr VkImageSubresourceLayers kColor{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageCopy region{kColor, {}, kColor, {}, {info_.extent.width, info_.extent.height, 1}};
  device_->run([&](VkCommandBuffer commands) {
    changeLayout(commands, images_[index], VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyImage(commands, source, VK_IMAGE_LAYOUT_GENERAL, images_[index], VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    changeLayout(commands, images_[index], VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  });
}

VkResult Swapchain::present(uint32_t index, const void* chain) const {
  const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                              .pNext = chain,
                              .swapchainCount = 1,
                              .pSwapchains = handle_.address(),
                              .pImageIndices = &index};
  return vkQueuePresentKHR(device_->queue(), &info);
}

VkResult Swapchain::show(const Image& source) const {
  uint32_t index = 0;
  if (const VkResult result = acquire(index); result < 0) return result;
  fill(index, source);
  return present(index);
}

}  // namespace swivel::client
