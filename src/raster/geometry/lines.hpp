// The outlines of line segments ("Line Segments").
#pragma once

#include "base/function_ref.hpp"
#include "raster/draw_state.hpp"
#include "raster/geometry/line_geometry.hpp"

namespace swivel::raster {

using Quadrilateral = Corners<int32_t>;

// Only a smooth line has a rectangle. Its outline is half a pixel larger, to include the pixels that it partly covers.
using TakeOutline = FunctionRef<void(const Quadrilateral& outline, const LineRectangle* rectangle)>;

// Gives the outline of a line between two distinct points, or of each dash of a stippled one. `stippleCounter`
// accumulates along a strip.
void outlineLine(const DrawState& state, Vector2<int32_t> from, Vector2<int32_t> to, double& stippleCounter,
                 TakeOutline take);

}  // namespace swivel::raster
