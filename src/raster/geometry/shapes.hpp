// The general way through the geometry stage: points, lines, polygon modes, and triangles that need clipping.
#pragma once

#include <vector>

#include "raster/arena.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

// Appends the shapes that a primitive of `corners` vertices becomes. Gives false if clipping leaves nothing of it.
bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, Arena& arena,
               std::vector<BinnedPrimitive>& out);

}  // namespace swivel::raster
