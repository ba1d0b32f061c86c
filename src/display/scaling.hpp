// Where an image goes on a screen of another size.
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/geometry.hpp"

namespace swivel::display {

// The application's choice, as in VkSwapchainPresentScalingCreateInfoKHR. Gravity acts on the upright picture.
struct Scaling {
  // 0 stretches.
  VkPresentScalingFlagsKHR behavior = 0;
  // 0 is the left or the top.
  VkPresentGravityFlagsKHR gravityX = 0;
  VkPresentGravityFlagsKHR gravityY = 0;

  // It is never empty, and reaches beyond the screen only if it has the image's size.
  UprightRect place(UprightExtent image, UprightExtent screen) const;
  bool operator==(const Scaling&) const = default;
};

}  // namespace swivel::display
