#pragma once

#include "raster/pass.hpp"

namespace swivel::raster {

// The rate of a primitive at a pixel, encoded as ShadingRateKHR ("Combining the Fragment Shading Rates").
uint8_t combinedShadingRate(const ShadingRateState& state, const Pass& pass, uint32_t primitiveFlags,
                            UprightPoint pixel);

}  // namespace swivel::raster
