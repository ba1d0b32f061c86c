#include "tools/scenes/harness/scene.hpp"

namespace swivel::render {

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
