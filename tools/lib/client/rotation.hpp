// Rotations as an application sees them: 0, 90, 180 or 270 degrees, clockwise from upright to native.
#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::client {

inline constexpr int kRotations[] = {0, 90, 180, 270};

constexpr VkSurfaceTransformFlagBitsKHR transformOf(int degrees) {
  return static_cast<VkSurfaceTransformFlagBitsKHR>(VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR << (degrees / 90));
}

// Rotates an upright extent into a native one, or the reverse.
constexpr VkExtent2D rotated(VkExtent2D extent, int degrees) {
  return degrees % 180 == 0 ? extent : VkExtent2D{extent.height, extent.width};
}

// The corner of a native image where the upright picture's top left corner lies.
constexpr VkOffset2D pivotOf(VkExtent2D native, int degrees) {
  return {degrees == 90 || degrees == 180 ? int32_t(native.width) : 0, degrees >= 180 ? int32_t(native.height) : 0};
}

}  // namespace swivel::client
