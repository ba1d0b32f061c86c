// From a footprint to the bits of its texels.
#pragma once

#include "shader/sampling/footprint.hpp"

namespace swivel::shader::sampling {

// Words may hold bits beyond their texel, which decoding ignores.
using FootprintWords = std::array<TexelWords, kMaxFootprint>;

FootprintWords fetch(const Footprint& footprint, const BoundView& view);

}  // namespace swivel::shader::sampling
