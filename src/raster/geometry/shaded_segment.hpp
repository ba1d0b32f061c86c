#pragma once

#include "raster/draw_state.hpp"

namespace swivel::raster {

// A segment after its vertex shader has run.
struct ShadedSegment {
  const DrawState& state;
  uint32_t command;
  uint32_t layers;
  // As the Assembler gives them.
  const uint32_t* corners;
  uint32_t primitivesPerInstance;
  uint32_t firstPrimitive;
  const ClipVertex* clipVertices;
  // The arena offset of the first ScreenVertex, and the distance to the next.
  uint32_t screenVertices;
  uint32_t stride;

  const uint32_t* cornersOf(uint32_t primitive) const { return corners + 3 * size_t{primitive}; }
  uint32_t idOf(uint32_t primitive) const { return firstPrimitive + primitive % primitivesPerInstance; }
};

}  // namespace swivel::raster
