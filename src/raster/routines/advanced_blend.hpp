// "Advanced Blend Operations".
#pragma once

#include "raster/routines/fields.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

using Color = std::array<Float, 4>;

constexpr bool isAdvanced(VkBlendOp op) { return op >= VK_BLEND_OP_ZERO_EXT && op <= VK_BLEND_OP_BLUE_EXT; }

Color blendAdvanced(const ColorKey& key, const Color& source, const Color& destination);

}  // namespace swivel::raster
