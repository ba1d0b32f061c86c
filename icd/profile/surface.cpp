// Under an Android profile, surfaces are as strict as Android's.
#include "icd/wsi/surface.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "icd/objects/device.hpp"
#include "icd/objects/instance.hpp"
#include "icd/profile/demands.hpp"
#include "image/format.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd::profile {
namespace {

bool isHidden(VkFormat format) {
  return active->isAndroid() && (format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_B8G8R8A8_SRGB);
}

void narrowSurface(VkSurfaceCapabilitiesKHR& capabilities) {
  if (active->isAndroid()) capabilities.supportedCompositeAlpha = VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
  // An X window's size is the only choice, however large.
  const auto narrowSide = [](uint32_t& most, uint32_t least) {
    most = std::max(std::min(most, active->limits.maxImageDimension2D), least);
  };
  narrowSide(capabilities.maxImageExtent.width, capabilities.minImageExtent.width);
  narrowSide(capabilities.maxImageExtent.height, capabilities.minImageExtent.height);
}

VkSwapchainCreateInfoKHR asOnAndroid(VkSwapchainCreateInfoKHR info) {
  const Demands demands("vkCreateSwapchainKHR");
  if (isHidden(info.imageFormat)) {
    demands.lacks(fmt::format("a surface that takes {}", image::formatInfo(info.imageFormat).name), "the swapchain",
                  "choose from vkGetPhysicalDeviceSurfaceFormatsKHR, which has RGBA formats on Android");
  }
  if (info.compositeAlpha != VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR) {
    demands.lacks("a compositeAlpha other than INHERIT", "the swapchain",
                  "choose from the surface's supportedCompositeAlpha");
  }
  // Android adds the images that its compositor holds.
  const VkSurfaceCapabilitiesKHR surface = objectOf(info.surface)->capabilities();
  if (info.minImageCount < surface.maxImageCount)
    info.minImageCount = std::max(info.minImageCount, surface.minImageCount) + 1;
  return info;
}

}  // namespace

VkResult GetPhysicalDeviceSurfaceCapabilitiesKHR(PhysicalDevice& device, Surface& surface,
                                                 VkSurfaceCapabilitiesKHR& out) {
  const VkResult result = icd::GetPhysicalDeviceSurfaceCapabilitiesKHR(device, surface, out);
  narrowSurface(out);
  return result;
}

VkResult GetPhysicalDeviceSurfaceCapabilities2KHR(PhysicalDevice& device, const VkPhysicalDeviceSurfaceInfo2KHR& info,
                                                  VkSurfaceCapabilities2KHR& out) {
  const VkResult result = icd::GetPhysicalDeviceSurfaceCapabilities2KHR(device, info, out);
  narrowSurface(out.surfaceCapabilities);
  return result;
}

VkResult GetPhysicalDeviceSurfaceFormatsKHR(PhysicalDevice& device, Surface*, OutArray<VkSurfaceFormatKHR> formats) {
  for (const VkSurfaceFormatKHR& format : surfaceFormats(device.instance())) {
    if (!isHidden(format.format)) formats.add(format);
  }
  return formats.result();
}

VkResult GetPhysicalDeviceSurfaceFormats2KHR(PhysicalDevice& device, const VkPhysicalDeviceSurfaceInfo2KHR&,
                                             OutArray<VkSurfaceFormat2KHR> formats) {
  for (const VkSurfaceFormatKHR& format : surfaceFormats(device.instance())) {
    if (VkSurfaceFormat2KHR* out = isHidden(format.format) ? nullptr : formats.next()) out->surfaceFormat = format;
  }
  return formats.result();
}

VkResult CreateSwapchainKHR(Device& device, const VkSwapchainCreateInfoKHR& info,
                            const VkAllocationCallbacks* allocator, VkSwapchainKHR& swapchain) {
  return icd::CreateSwapchainKHR(device, active->isAndroid() ? asOnAndroid(info) : info, allocator, swapchain);
}

}  // namespace swivel::icd::profile
