#pragma once

#include <span>

#include "raster/draw_parameters.hpp"

namespace swivel::raster {

// A segment after its vertices have been shaded and projected.
struct ShadedSegment {
  const DrawState& state;
  DrawParameters parameters;
  uint32_t command;
  uint32_t layers;
  // In provokingFirst()'s order, padded to a whole group of lanes.
  const uint32_t* corners;
  std::span<const uint32_t> ids;
  ClipVertices clip;
  // The arena offset of the first ScreenVertex, and the distance to the next.
  uint32_t screenVertices;
  uint32_t stride;

  const uint32_t* cornersOf(uint32_t primitive) const { return corners + 3 * size_t{primitive}; }
  uint32_t screenVertexOf(uint32_t position) const { return screenVertices + position * stride; }
};

}  // namespace swivel::raster
