#pragma once

#include "raster/routines/keys.hpp"

namespace swivel::raster {

// What a fragment shader's output slot does to the colour attachments, for checking.
shader::OutputUse useOfOutput(const FragmentKey& key, uint32_t slot);

}  // namespace swivel::raster
