#include "tools/lib/scenes/harness/scene.hpp"

#include <algorithm>

namespace swivel::render {

VkExtent2D combine(VkFragmentShadingRateCombinerOpKHR op, VkExtent2D first, VkExtent2D second) {
  const auto axis = [&](uint32_t a, uint32_t b) {
    switch (op) {
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR: return a;
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR: return b;
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR: return std::min(a, b);
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR: return std::max(a, b);
      default: return a * b;
    }
  };
  return {axis(first.width, second.width), axis(first.height, second.height)};
}

VkRect2D pixelsOf(const Region& region, VkExtent2D frame) {
  const auto column = [&](float share) { return int32_t(std::lround(share * float(frame.width))); };
  const auto row = [&](float share) { return int32_t(std::lround(share * float(frame.height))); };
  const float top = std::fmin(region.top, region.top + region.height);
  const VkOffset2D corner = {column(region.left), row(top)};
  return {corner,
          {uint32_t(column(region.left + region.width) - corner.x),
           uint32_t(row(top + std::fabs(region.height)) - corner.y)}};
}

}  // namespace swivel::render
