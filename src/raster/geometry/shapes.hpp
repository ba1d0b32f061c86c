// The general way through the geometry stage: points, lines, polygon modes, and triangles that need clipping.
#pragma once

#include <vector>

#include "raster/arena.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

// How far the stipple pattern has run, and the clip position where the last line ended.
struct Stipple {
  double counter = 0;
  std::array<float, 4> lineEnd{};
};

struct ShapeOutput {
  Arena& arena;
  Stipple& stipple;
  std::vector<BinnedPrimitive>& primitives;
};

// Appends the shapes that a primitive of `corners` vertices becomes. Gives false if clipping leaves nothing of it.
bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, const ShapeOutput& out);

}  // namespace swivel::raster
