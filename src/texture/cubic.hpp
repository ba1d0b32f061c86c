// The weights of cubic filters, for samplers and blits.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>

#include "ir/values.hpp"

namespace swivel::texture {

// Of four texels in a row, for a position that is `fraction` of the way from the second to the third.
using CubicWeights = std::array<ir::Float, 4>;
CubicWeights cubicWeights(VkCubicFilterWeightsQCOM kind, ir::Float fraction);

}  // namespace swivel::texture
