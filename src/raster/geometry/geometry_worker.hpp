#pragma once

#include "raster/geometry/assembly.hpp"
#include "raster/geometry/cull.hpp"
#include "raster/geometry/job_output.hpp"
#include "raster/geometry/shapes.hpp"
#include "raster/geometry/stage_chain.hpp"
#include "raster/mesh/mesh_shading.hpp"

namespace swivel::raster {

// One thread's part of the geometry stage: it takes a job (a run of segments) from indices to bins.
class GeometryWorker {
 public:
  std::span<BinRun> run(const Frame& frame, const Commands& commands, std::span<const Segment> job, Arena& arena,
                        JobOutput::DrawNow drawNow);

  const Counters& counters() const { return counters_; }

 private:
  void addClear(const Clear& clear, uint32_t command);
  void addDraw(const Draw& draw, const Segment& segment);
  // Consumes the output of the last optional stage, or of a mesh shader.
  void addShaded(const Draw& draw, const Segment& segment, const PrimitiveList& list);
  // Runs a routine that ends in projection, then culls and bins the primitives.
  void projectAndCull(const Draw& draw, const Segment& segment, const jit::Routine& routine, VertexList vertices,
                      const PrimitiveList& list);
  void addInGroups(const ShadedSegment& segment, uint32_t corners, CullKernels::Cull& cull);
  void addAsShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners);

  const Frame* frame_ = nullptr;
  Arena* arena_ = nullptr;
  JobOutput output_;
  Counters counters_;
  Assembler assembler_;
  StageChain chain_{counters_};
  MeshShading meshes_{counters_};
  // The position in the stipple pattern. A strip may continue in the next segment, and in the next job.
  double stippleCounter_ = 0;
  std::vector<std::byte> records_;
  std::vector<ClipVertex> clipVertices_;
  std::vector<ClipPosition> clipPositions_;
  std::vector<float> pointSizes_;
  std::vector<ClipDistances> clipDistances_;
  std::vector<uint32_t> corners_;
  CulledGroup culled_;
};

}  // namespace swivel::raster
