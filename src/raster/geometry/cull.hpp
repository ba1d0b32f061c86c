// The geometry stage's fast path: unclipped triangles and points, 16 at a time.
#pragma once

#include "base/cpu.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

struct CulledGroup {
  // The visible ones in order, and room for one more.
  std::array<BinnedPrimitive, kBlockLanes + 1> primitives;
  // A bit for each lane that has a primitive and is such.
  uint32_t unclipped;
  uint32_t needsClipping;
  uint32_t visible;
};

struct CullKernels {
  // Drops primitives that are outside the view, face away or fall between samples, and computes bounding boxes for the
  // rest.
  using Cull = void(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out);
  Cull* cullTriangles;
  Cull* cullPoints;

  template <typename Level>
  static CullKernels build(Level);
};

}  // namespace swivel::raster
