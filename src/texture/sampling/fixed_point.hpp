// Linear filtering of formats with 8-bit channels, two channels at a time in 16 bits.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

bool hasFixedPointFilter(const image::FormatInfo& format);
// R, G, B and A as integers, scaled by fixedPointOne(). A weight of zero, or equal texels, leave a value as it is.
std::array<ir::Float, 4> filterInFixedPoint(const image::FormatInfo& format, const Footprint& footprint,
                                            const FootprintWords& texels);
// The number that stands for 1 in one of those components.
float fixedPointOne(const image::FormatInfo& format, uint32_t component);

}  // namespace swivel::texture::sampling
