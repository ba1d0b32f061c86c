#pragma once

#include "display/screen.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

class Surface : public Object {
 public:
  // Without a window it is headless.
  explicit Surface(std::unique_ptr<display::Window> window) : screen(display::panel(), std::move(window)) {}

  // Fails with VK_ERROR_SURFACE_LOST_KHR.
  VkSurfaceCapabilitiesKHR capabilities() const;

  display::Screen screen;
  // The swapchain that is not retired, if any.
  Swapchain* swapchain = nullptr;
};

// The pairs that every surface takes, most usual first.
std::vector<VkSurfaceFormatKHR> surfaceFormats(const Instance& instance);

}  // namespace swivel::icd
