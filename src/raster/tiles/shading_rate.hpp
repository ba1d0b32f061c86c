#pragma once

#include "raster/pass.hpp"

namespace swivel::raster {

// The rate of a primitive in the block whose corner is `pixel`, encoded as ShadingRateKHR ("Combining the Fragment
// Shading Rates", or "Fragment Density Map Operations").
uint8_t combinedShadingRate(const ShadingRateState& state, const Pass& pass, uint32_t primitiveFlags,
                            UprightPoint pixel);

}  // namespace swivel::raster
