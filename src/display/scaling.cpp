#include "display/scaling.hpp"

#include <algorithm>

namespace swivel::display {
namespace {

UprightExtent scaled(VkPresentScalingFlagsKHR behavior, UprightExtent image, UprightExtent screen) {
  if (behavior == VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR) return image;
  if (behavior != VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR) return screen;
  // The side that would overflow is the one that fits exactly.
  const auto fitted = [](int64_t side, int64_t numerator, int64_t denominator, int64_t limit) {
    return int32_t(std::clamp<int64_t>((side * numerator + denominator / 2) / denominator, 1, limit));
  };
  return {fitted(image.width, screen.height, image.height, screen.width),
          fitted(image.height, screen.width, image.width, screen.height)};
}

int32_t offsetFor(VkPresentGravityFlagsKHR gravity, int32_t spare) {
  if (gravity == VK_PRESENT_GRAVITY_MAX_BIT_KHR) return spare;
  return gravity == VK_PRESENT_GRAVITY_CENTERED_BIT_KHR ? spare / 2 : 0;
}

}  // namespace

UprightRect Scaling::place(UprightExtent image, UprightExtent screen) const {
  const UprightExtent size = scaled(behavior, image, screen);
  return UprightRect::of(
      {offsetFor(gravityX, screen.width - size.width), offsetFor(gravityY, screen.height - size.height)}, size);
}

}  // namespace swivel::display
