#include "display/wayland.hpp"
#include "icd/objects/instance.hpp"
#include "icd/wsi/surface.hpp"

// It needs the core header first.
#include <vulkan/vulkan_wayland.h>

namespace swivel::icd {

VkResult CreateWaylandSurfaceKHR(Instance& instance, const VkWaylandSurfaceCreateInfoKHR& info,
                                 const VkAllocationCallbacks* allocator, VkSurfaceKHR& surface) {
  return create(instance, allocator, surface, display::openWaylandWindow(info.display, info.surface));
}

VkBool32 GetPhysicalDeviceWaylandPresentationSupportKHR(PhysicalDevice&, uint32_t, wl_display*) {
  return display::supportsWayland();
}

}  // namespace swivel::icd
