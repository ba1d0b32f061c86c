// The cubic filters as Mitchell and Netravali's two-parameter kernel, which shares nothing with the driver's matrices.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cmath>

namespace swivel::transfers {

struct NamedWeights {
  const char* name;
  VkCubicFilterWeightsQCOM weights;
};
inline constexpr NamedWeights kCubicWeights[] = {
    {"catmull_rom", VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM},
    {"zero_tangent_cardinal", VK_CUBIC_FILTER_WEIGHTS_ZERO_TANGENT_CARDINAL_QCOM},
    {"b_spline", VK_CUBIC_FILTER_WEIGHTS_B_SPLINE_QCOM},
    {"mitchell_netravali", VK_CUBIC_FILTER_WEIGHTS_MITCHELL_NETRAVALI_QCOM}};

// The weight of a texel whose centre is `distance` texels away.
inline double cubicKernel(VkCubicFilterWeightsQCOM weights, double distance) {
  // In sixths, so that the zeros are exact.
  constexpr struct {
    double b, c;
  } kParameters[] = {{0, 3}, {0, 6}, {6, 0}, {2, 2}};
  const auto [b, c] = kParameters[weights];
  const double x = std::abs(distance);
  if (x < 1) return (((72 - 9 * b - 6 * c) * x + (12 * b + 6 * c - 108)) * x * x + 36 - 2 * b) / 36;
  return x < 2 ? ((((-b - 6 * c) * x + 6 * b + 30 * c) * x - 12 * b - 48 * c) * x + 8 * b + 24 * c) / 36 : 0;
}

}  // namespace swivel::transfers
