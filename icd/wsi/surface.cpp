#include "icd/wsi/surface.hpp"

#include "display/compositor.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/instance.hpp"

namespace swivel::icd {
namespace {

// Nothing waits for a vertical blank: in every mode each frame is shown as soon as it is ready.
constexpr VkPresentModeKHR kPresentModes[] = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR,
                                              VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_IMMEDIATE_KHR};

}  // namespace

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
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceFormatsKHR(PhysicalDevice&, Surface*, OutArray<VkSurfaceFormatKHR> formats) {
  return formats.addAll(display::surfaceFormats());
}

VkResult GetPhysicalDeviceSurfaceFormats2KHR(PhysicalDevice&, const VkPhysicalDeviceSurfaceInfo2KHR&,
                                             OutArray<VkSurfaceFormat2KHR> formats) {
  for (const VkSurfaceFormatKHR& format : display::surfaceFormats()) {
    if (VkSurfaceFormat2KHR* out = formats.next()) out->surfaceFormat = format;
  }
  return formats.result();
}

VkResult GetPhysicalDeviceSurfacePresentModesKHR(PhysicalDevice&, Surface*, OutArray<VkPresentModeKHR> modes) {
  return modes.addAll(kPresentModes);
}

VkResult GetPhysicalDevicePresentRectanglesKHR(PhysicalDevice&, Surface& surface, OutArray<VkRect2D> rectangles) {
  const VkSurfaceCapabilitiesKHR capabilities = surface.capabilities();
  const bool hasExtent = capabilities.currentExtent.width != UINT32_MAX;
  rectangles.add({.extent = hasExtent ? capabilities.currentExtent : capabilities.maxImageExtent});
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
