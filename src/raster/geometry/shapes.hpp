// The geometry stage's general path: primitives that need clipping, and the kinds that cull.hpp leaves.
#pragma once

#include <vector>

#include "raster/arena.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

struct ShapeOutput {
  Slab& memory;
  // The position in the stipple pattern. Each line advances it.
  double& stippleCounter;
  std::vector<BinnedPrimitive>& primitives;
};

// Appends the shapes that a primitive of `corners` vertices becomes. Returns false if it is clipped away.
bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, const ShapeOutput& out);

}  // namespace swivel::raster
