#include "icd/wsi/surface.hpp"

#include <algorithm>

#include "display/compositor.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/instance.hpp"

namespace swivel::icd {
namespace {

// A swapchain can change between any of these. Only a Wayland compositor paces the FIFO modes.
constexpr VkPresentModeKHR kPresentModes[] = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR,
                                              VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR};

bool hasExtent(const VkSurfaceCapabilitiesKHR& surface) { return surface.currentExtent.width != UINT32_MAX; }

void fillScaling(const VkSurfaceCapabilitiesKHR& surface, VkSurfacePresentScalingCapabilitiesKHR& out) {
  constexpr VkPresentScalingFlagsKHR kBehaviors = VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR |
                                                  VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR |
                                                  VK_PRESENT_SCALING_STRETCH_BIT_KHR;
  constexpr VkPresentGravityFlagsKHR kGravities =
      VK_PRESENT_GRAVITY_MIN_BIT_KHR | VK_PRESENT_GRAVITY_MAX_BIT_KHR | VK_PRESENT_GRAVITY_CENTERED_BIT_KHR;
  // There is nothing to scale to if the swapchain decides the size.
  const bool scales = hasExtent(surface);
  assignKeepingChain(out, {.supportedPresentScaling = scales ? kBehaviors : 0,
                           .supportedPresentGravityX = scales ? kGravities : 0,
                           .supportedPresentGravityY = scales ? kGravities : 0,
                           .minScaledImageExtent = {1, 1},
                           .maxScaledImageExtent = {std::max(kMaxImageSize, surface.maxImageExtent.width),
                                                    std::max(kMaxImageSize, surface.maxImageExtent.height)}});
}

}  // namespace

std::vector<VkSurfaceFormatKHR> surfaceFormats(const Instance& instance) {
  std::vector<VkSurfaceFormatKHR> pairs;
  const auto offer = [&](VkColorSpaceKHR space) {
    for (const VkFormat format : display::surfaceFormats()) pairs.push_back({format, space});
  };
  offer(VK_COLOR_SPACE_SRGB_NONLINEAR_KHR);
  // The stored values reach the window as they are, so no space that needs a conversion is offered.
  if (instance.extensions().contains(VK_EXT_SWAPCHAIN_COLOR_SPACE_EXTENSION_NAME))
    offer(VK_COLOR_SPACE_PASS_THROUGH_EXT);
  return pairs;
}

VkSurfaceCapabilitiesKHR Surface::capabilities() const {
  const std::optional<VkSurfaceCapabilitiesKHR> result = screen.capabilities(kMaxImageSize);
  if (!result) throw Failure{VK_ERROR_SURFACE_LOST_KHR};
  return *result;
}

VkResult CreateHeadlessSurfaceEXT(Instance& instance, const VkHeadlessSurfaceCreateInfoEXT&,
                                  const VkAllocationCallbacks* allocator, VkSurfaceKHR& surface) {
  return create(instance, allocator, surface, nullptr);
}

void DestroySurfaceKHR(Instance&, Surface* surface, const VkAllocationCallbacks*) { destroy(surface); }

VkResult GetPhysicalDeviceSurfaceSupportKHR(PhysicalDevice&, uint32_t, Surface& surface, VkBool32& supported) {
  supported = surface.screen.isSupported();
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceCapabilitiesKHR(PhysicalDevice&, Surface& surface, VkSurfaceCapabilitiesKHR& out) {
  out = surface.capabilities();
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceCapabilities2KHR(PhysicalDevice&, const VkPhysicalDeviceSurfaceInfo2KHR& info,
                                                  VkSurfaceCapabilities2KHR& out) {
  out.surfaceCapabilities = objectOf(info.surface)->capabilities();
  if (auto* protection = findChained<VkSurfaceProtectedCapabilitiesKHR>(out)) protection->supportsProtected = VK_FALSE;
  if (auto* scaling = findChained<VkSurfacePresentScalingCapabilitiesKHR>(out)) {
    fillScaling(out.surfaceCapabilities, *scaling);
  }
  if (auto* compatible = findChained<VkSurfacePresentModeCompatibilityKHR>(out)) {
    // The mode in question comes first, since even a short array must hold it.
    const auto* asked = findChained<VkSurfacePresentModeKHR>(info);
    OutArray modes(compatible->presentModeCount, compatible->pPresentModes);
    if (asked) modes.add(asked->presentMode);
    for (const VkPresentModeKHR mode : kPresentModes) {
      if (!asked || mode != asked->presentMode) modes.add(mode);
    }
  }
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceFormatsKHR(PhysicalDevice& device, Surface*, OutArray<VkSurfaceFormatKHR> formats) {
  return formats.addAll(surfaceFormats(device.instance()));
}

VkResult GetPhysicalDeviceSurfaceFormats2KHR(PhysicalDevice& device, const VkPhysicalDeviceSurfaceInfo2KHR&,
                                             OutArray<VkSurfaceFormat2KHR> formats) {
  for (const VkSurfaceFormatKHR& format : surfaceFormats(device.instance())) {
    if (VkSurfaceFormat2KHR* out = formats.next()) out->surfaceFormat = format;
  }
  return formats.result();
}

VkResult GetPhysicalDeviceSurfacePresentModesKHR(PhysicalDevice&, Surface*, OutArray<VkPresentModeKHR> modes) {
  return modes.addAll(kPresentModes);
}

VkResult GetPhysicalDevicePresentRectanglesKHR(PhysicalDevice&, Surface& surface, OutArray<VkRect2D> rectangles) {
  const VkSurfaceCapabilitiesKHR capabilities = surface.capabilities();
  rectangles.add({.extent = hasExtent(capabilities) ? capabilities.currentExtent : capabilities.maxImageExtent});
  return rectangles.result();
}

VkResult GetDeviceGroupPresentCapabilitiesKHR(Device&, VkDeviceGroupPresentCapabilitiesKHR& out) {
  assignKeepingChain(out, {.presentMask = {1}, .modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR});
  return VK_SUCCESS;
}

VkResult GetDeviceGroupSurfacePresentModesKHR(Device&, Surface&, VkDeviceGroupPresentModeFlagsKHR& modes) {
  modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace swivel::icd
