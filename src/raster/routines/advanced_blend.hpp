// "Advanced Blend Operations".
#pragma once

#include "raster/routines/fields.hpp"

namespace swivel::raster {

using Color = std::array<Float, 4>;

constexpr bool isAdvanced(VkBlendOp op) { return op >= VK_BLEND_OP_ZERO_EXT && op <= VK_BLEND_OP_BLUE_EXT; }

Color blendAdvanced(VkBlendOp op, const AdvancedBlend& parameters, const Color& source, const Color& destination);

}  // namespace swivel::raster
