#pragma once

#include "raster/pass.hpp"

namespace swivel::raster {

// The rate of a primitive at a pixel, encoded as ShadingRateKHR ("Combining the Fragment Shading Rates").
uint8_t combinedShadingRate(const ShadingRateState& state, const Pass& pass, uint32_t primitiveFlags,
                            UprightPoint pixel);

// The same from a density map, for the block at `corner` ("Fragment Density Map Operations"). `bounds` are the pixels
// that the draw's viewport and scissor allow.
uint8_t densityRate(const Pass& pass, uint32_t layer, UprightRect bounds, UprightPoint corner);

}  // namespace swivel::raster
