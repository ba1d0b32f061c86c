#pragma once

#include "raster/geometry/assembly.hpp"
#include "raster/geometry/bins.hpp"
#include "raster/geometry/shaded_segment.hpp"
#include "raster/renderer.hpp"

namespace swivel::raster {

// One thread's share of the geometry stage: it takes a job, a run of segments, from indices to bins.
class GeometryWorker {
 public:
  std::span<BinRun> run(const Frame& frame, const Commands& commands, std::span<const Segment> job, Arena& arena);

  const Counters& counters() const { return counters_; }

 private:
  void addClear(const Clear& clear, uint32_t command);
  void addDraw(const Frame& frame, const Draw& draw, const Segment& segment, Arena& arena);
  // Gives the arena offset of the vertices.
  uint32_t shadeVertices(const Draw& draw, const Segment& segment, uint32_t stride, Arena& arena);
  void addTriangles(const ShadedSegment& segment, Arena& arena);

  Assembler assembler_;
  Binner binner_;
  std::vector<ClipVertex> clipVertices_;
  std::vector<BinnedPrimitive> primitives_;
  Counters counters_;
};

}  // namespace swivel::raster
