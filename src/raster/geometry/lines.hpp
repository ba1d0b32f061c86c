// The outlines of line segments ("Line Segments").
#pragma once

#include "base/function_ref.hpp"
#include "raster/draw_state.hpp"

namespace swivel::raster {

// Clockwise, in subpixels.
using Quadrilateral = std::array<UprightPoint, 4>;

// Only a smooth line has a rectangle. Its outline is half a pixel larger, to include the pixels that it partly covers.
using TakeOutline = FunctionRef<void(const Quadrilateral& outline, const LineRectangle* rectangle)>;

// Gives the outline of a line between two distinct points, or of each dash of a stippled one. `stippleCounter`
// accumulates along a strip.
void outlineLine(const DrawState& state, UprightPoint from, UprightPoint to, double& stippleCounter, TakeOutline take);

}  // namespace swivel::raster
