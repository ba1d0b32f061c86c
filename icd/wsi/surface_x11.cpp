#include "display/x11.hpp"
#include "icd/objects/instance.hpp"
#include "icd/wsi/surface.hpp"

// Included last, since Xlib defines macros such as None and Bool.
#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace swivel::icd {

VkResult CreateXcbSurfaceKHR(Instance& instance, const VkXcbSurfaceCreateInfoKHR& info,
                             const VkAllocationCallbacks* allocator, VkSurfaceKHR& surface) {
  return create(instance, allocator, surface, display::openX11Window(info.connection, info.window));
}

VkResult CreateXlibSurfaceKHR(Instance& instance, const VkXlibSurfaceCreateInfoKHR& info,
                              const VkAllocationCallbacks* allocator, VkSurfaceKHR& surface) {
  return create(instance, allocator, surface, display::openX11Window(display::xcbConnectionOf(info.dpy), info.window));
}

VkBool32 GetPhysicalDeviceXcbPresentationSupportKHR(PhysicalDevice&, uint32_t, xcb_connection_t* connection,
                                                    xcb_visualid_t visual) {
  return display::supportsX11Visual(connection, visual);
}

VkBool32 GetPhysicalDeviceXlibPresentationSupportKHR(PhysicalDevice&, uint32_t, Display* server, VisualID visual) {
  return display::supportsX11Visual(display::xcbConnectionOf(server), visual);
}

}  // namespace swivel::icd
