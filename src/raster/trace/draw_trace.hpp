#pragma once

#include <map>
#include <mutex>

#include "raster/commands.hpp"
#include "raster/trace/history.hpp"
#include "texture/probe/recording.hpp"

namespace swivel::texture::probe {
class ProbedRoutine;
}

namespace swivel::shader::compute {
struct GroupRun;
}

namespace swivel::raster {

class Slab;
struct PrimitiveList;
struct ShadedSegment;

// Follows one draw through the tiler. Its workers may all call it at once.
class DrawTrace {
 public:
  DrawTrace(int64_t number, std::optional<UprightPoint> pixel);
  ~DrawTrace();

  // Runs the vertex routine with probes if the list has the traced vertex, and says whether it did.
  bool runVertices(const Draw& draw, const Segment& segment, const VertexList& list);
  // The same for a task or mesh workgroup. `element` is the workgroup of the draw that it is, or that emitted it.
  bool runWorkgroup(const Draw& draw, Stage stage, const shader::compute::GroupRun& group, uint32_t view,
                    uint32_t element, const std::optional<std::array<uint32_t, 3>>& taskGroup);
  // Takes a segment's projected primitives, before any of them is drawn.
  void notePrimitives(const Segment& segment, const ShadedSegment& shaded, const PrimitiveList& list, Slab& scratch);
  // Replaces running `routine` over the list. Each block runs once: one that covers the pixel, with probes.
  void run(const jit::Routine& routine, const Draw& draw, const WorkList& list);

  // Call these once the draw is complete.
  DrawHistory takeHistory();
  // The traced invocation in each view. They lack their positions.
  std::vector<InvocationHistory> takeInvocations();

 private:
  // The view, the instance and the first element of a segment, which put segments in the order of drawing.
  using SegmentOrder = std::array<uint32_t, 3>;
  // The arena offsets of its vertices, in ascending order, and its id.
  using PrimitiveKey = std::array<uint32_t, 4>;
  static PrimitiveKey keyOf(std::array<uint32_t, 3> vertices, uint32_t id);

  // Calls `probe`, unless an earlier segment of the view has done so, and says whether it did.
  bool probeIfFirst(SegmentOrder order, FunctionRef<InvocationHistory()> probe);
  void runProbed(const Draw& draw, const WorkList& oneBlock, uint32_t lane);

  std::optional<UprightPoint> pixel_;
  std::mutex mutex_;
  DrawHistory history_;
  std::multimap<SegmentOrder, PrimitiveHistory> candidates_;
  // The arena is reused only when all that it held has been drawn, so the latest primitive with a key is the right one.
  std::map<PrimitiveKey, PrimitiveHistory*> byKey_;
  std::unique_ptr<const texture::probe::ProbedRoutine> probed_;
  texture::probe::Recording fragments_;
  // By view. Many segments may run the invocation, and the first of them counts.
  std::map<uint32_t, std::map<SegmentOrder, InvocationHistory>> invocations_;
};

}  // namespace swivel::raster
