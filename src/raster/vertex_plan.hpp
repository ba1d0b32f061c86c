#pragma once

#include "raster/draw_state.hpp"

namespace swivel::raster {

// Links the stages before rasterisation: fills in the state's vertex and stage keys, and what the last stage makes.
void planVertices(DrawState& state, const GraphicsState& source, const Frame& frame, bool capturing);

// For DrawState::mostPerJob. It needs the varyings, which the fragment plan chooses.
uint32_t primitivesThatFitAJob(const DrawState& state);

}  // namespace swivel::raster
