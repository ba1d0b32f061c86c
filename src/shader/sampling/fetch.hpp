// From a footprint to the bits of its texels.
#pragma once

#include "shader/sampling/footprint.hpp"

namespace swivel::shader::sampling {

// Words may hold bits beyond their texel, which decoding ignores.
using FootprintWords = std::array<TexelWords, kMaxFootprint>;

// A texel and the next in its row. They come from one address, so that the loads are combined.
std::array<TexelWords, 2> loadNeighbours(const image::FormatInfo& format, ir::Pointer first);

FootprintWords fetch(const Footprint& footprint, const BoundView& view);

}  // namespace swivel::shader::sampling
