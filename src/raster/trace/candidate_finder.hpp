// Finds the primitives that may cover the traced pixel, including those that culling or a mask rejects. It runs a
// segment through the rasteriser's own clipping, setup and coverage, with those tests disabled.
#pragma once

#include "raster/geometry/shapes.hpp"
#include "raster/trace/history.hpp"

namespace swivel::raster {

// It puts a segment through the rasteriser's own clipping, setup and coverage, with those obstacles taken away.
class CandidateFinder {
 public:
  CandidateFinder(const ShadedSegment& segment, uint32_t vertexCount, uint32_t cornerCount, UprightPoint pixel,
                  Slab& scratch);

  // Nothing, if the primitive cannot touch the pixel. Its instance and its vertices' indices are left to the caller.
  std::optional<PrimitiveHistory> examine(uint32_t primitive);

 private:
  uint32_t samplesCoveredBy(const BinnedPrimitive& shape) const;
  const char* rejectionOf(uint32_t flags, uint32_t outcodes, uint32_t coveredSamples) const;
  VertexHistory describeVertex(uint32_t position) const;

  const ShadedSegment& segment_;
  uint32_t cornerCount_;
  UprightPoint pixel_;
  Slab& scratch_;
  DrawState permissiveState_;
  Scissors openScissors_;
  std::vector<ClipVertex> permissiveVertices_;
  std::vector<BinnedPrimitive> shapes_;
};

}  // namespace swivel::raster
