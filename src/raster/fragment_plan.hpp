#pragma once

#include "raster/draw_state.hpp"

namespace swivel::raster {

// Decides which fragment operations a draw needs and in what order: fills in the state's `shading`, its fragment and
// visibility keys, and the targets that it touches.
void planFragments(DrawState& state, const GraphicsState& source, const Frame& frame, bool counting, bool traced);

}  // namespace swivel::raster
