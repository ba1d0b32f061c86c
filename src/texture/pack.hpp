#pragma once

#include "image/format.hpp"

namespace swivel::texture {

// encodeTexel() for one value on the host. Depth goes in float32[0] and stencil in uint32[0].
std::array<uint32_t, 4> packTexel(VkFormat format, const VkClearColorValue& value);
// decodeTexel() likewise.
VkClearColorValue unpackTexel(VkFormat format, const std::array<uint32_t, 4>& words);

}  // namespace swivel::texture
