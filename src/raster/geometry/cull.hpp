// The geometry stage's fast path: unclipped triangles, 16 at a time.
#pragma once

#include "base/cpu.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

struct CulledGroup {
  // By lane. Only the visible ones are meaningful.
  std::array<BinnedPrimitive, kBlockLanes> triangles;
  // A bit for each lane.
  uint32_t outside;
  uint32_t needsClipping;
  uint32_t visible;
};

struct CullKernels {
  // Drops triangles that are outside the view, face away or fall between samples, and computes bounding boxes for the
  // rest.
  void (*cull)(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out);

  template <typename Level>
  static CullKernels build(Level);
};

}  // namespace swivel::raster
