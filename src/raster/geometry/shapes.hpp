// The general way through the geometry stage: points, lines, polygon modes, and triangles that need clipping.
#pragma once

#include <vector>

#include "raster/arena.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

struct ShapeOutput {
  Slab& memory;
  // How far the stipple pattern has run. Each line advances it.
  double& stippleCounter;
  std::vector<BinnedPrimitive>& primitives;
};

// Appends the shapes that a primitive of `corners` vertices becomes. Gives false if clipping leaves nothing of it.
bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, const ShapeOutput& out);

}  // namespace swivel::raster
