#include "raster/geometry/geometry_worker.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "jit/watchdog.hpp"
#include "raster/geometry/feedback.hpp"
#include "raster/geometry/grow_to.hpp"
#include "raster/trace/draw_trace.hpp"

namespace swivel::raster {
namespace {

// Otherwise the vertex routine would wait for one cache line after another.
void prefetchVertices(const Draw& draw, std::span<const uint32_t> indices) {
  constexpr size_t kFewestWorthIt = 64;
  constexpr uintptr_t kSharedLineBytes = 48;
  if (indices.size() < kFewestWorthIt) return;
  const VertexKey& key = draw.state->vertexKey;
  uintptr_t previous = 0;
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    if (key.formats[location] == VK_FORMAT_UNDEFINED || (key.perInstance >> location & 1) != 0) continue;
    const AttributeSource source = draw.sources->attributes[location];
    const auto data = reinterpret_cast<uintptr_t>(source.data);
    if (data - previous < kSharedLineBytes) continue;
    previous = data;
    for (const uint32_t index : indices)
      __builtin_prefetch(reinterpret_cast<const void*>(data + size_t{index} * source.stride), 0, 2);
  }
}

// The projection routine's list has no indices.
void runOverVertices(const jit::Routine& routine, const Draw& draw, const Segment& segment, const VertexList& list) {
  const jit::RunningShader running(routine.shader());
  if (draw.trace && list.vertexIndices && draw.trace->runVertices(draw, segment, list)) return;
  routine.run(draw.argumentsFor(list));
}

}  // namespace

std::span<BinRun> GeometryWorker::run(const Frame& frame, const Commands& commands, std::span<const Segment> job,
                                      Arena& arena, JobOutput::DrawNow drawNow) {
  frame_ = &frame;
  arena_ = &arena;
  output_.begin(frame.grid, arena, drawNow);
  for (const Segment& segment : job) {
    if (segment.isClear) {
      addClear(commands.clears[segment.command], segment.command);
    } else {
      addDraw(commands.draws[segment.command], segment);
    }
  }
  return output_.finish();
}

void GeometryWorker::addClear(const Clear& clear, uint32_t command) {
  output_.primitives().push_back({.flags = flag::kClear | clear.layer,
                                  .command = command,
                                  .left = uint16_t(clear.rect.left),
                                  .top = uint16_t(clear.rect.top),
                                  .right = uint16_t(clear.rect.right),
                                  .bottom = uint16_t(clear.rect.bottom)});
}

void GeometryWorker::addDraw(const Draw& draw, const Segment& segment) {
  const auto sink = [&](const PrimitiveList& shaded) { addShaded(draw, segment, shaded); };
  if (segment.range.isMesh()) return meshes_.run(draw, segment, sink);
  PrimitiveList list = assembler_.assemble(draw, segment);
  counters_.inputVertices += assembler_.elementsRead();
  counters_.inputPrimitives += list.ids.size();
  counters_.vertexInvocations += list.vertexCount;
  if (list.ids.empty()) return;

  prefetchVertices(draw, {list.vertexIndices, list.vertexCount / segment.instanceCount});
  const DrawRange& range = segment.range;
  VertexList vertices{.vertexIndices = list.vertexIndices,
                      .instanceIndices = list.instanceIndices,
                      .attributes = draw.sources->attributes.data(),
                      .count = list.vertexCount,
                      .baseVertex = range.indexed ? uint32_t(range.vertexOffset) : range.first,
                      .baseInstance = range.firstInstance,
                      .drawIndex = range.drawIndex,
                      .view = segment.view};
  const jit::Routine& routine = draw.routines->stage(Stage::Vertex);
  if (!draw.state->vertexKey.toRecords) {
    counters_.primitivesGenerated[0] += list.ids.size();
    return projectAndCull(draw, segment, routine, vertices, list);
  }
  const size_t stride = draw.state->vertexKey.records.stride();
  list.records = vertices.records = growTo(records_, (size_t{list.vertexCount} + kBlockLanes) * stride);
  runOverVertices(routine, draw, segment, vertices);
  chain_.run(draw, segment.view, list, sink);
}

void GeometryWorker::addShaded(const Draw& draw, const Segment& segment, const PrimitiveList& list) {
  const DrawState& state = *draw.state;
  counters_.primitivesGenerated[list.stream] += list.ids.size();
  if (draw.feedback) {
    counters_.feedbackNeeded[list.stream] += list.ids.size();
    counters_.feedbackWritten[list.stream] += captureFeedback(state, list, *draw.feedback);
  }
  if (list.stream != state.rasterization.stream || state.shading == Shading::Nothing) return;
  projectAndCull(draw, segment, draw.routines->projection(),
                 {.records = list.records, .count = list.vertexCount, .view = segment.view}, list);
}

void GeometryWorker::projectAndCull(const Draw& draw, const Segment& segment, const jit::Routine& routine,
                                    VertexList vertices, const PrimitiveList& list) {
  const DrawState& state = *draw.state;
  const uint32_t stride = state.fragmentKey.varyings.stride();
  const uint32_t padded = alignUp(vertices.count, kBlockLanes);
  const uint32_t screenVertices =
      output_.allocateVertices(size_t{vertices.count} * stride, size_t{padded - vertices.count} * stride);
  vertices.screenVertices = arena_->at(screenVertices);
  vertices.clip = {growTo(clipVertices_, padded), growTo(clipPositions_, padded), growTo(pointSizes_, padded),
                   growTo(clipDistances_, state.vertexKey.projection.clipDistances != 0 ? padded : 0)};
  runOverVertices(routine, draw, segment, vertices);
  if (state.shading == Shading::Nothing || list.cornerCount > 3) return;

  const auto count = uint32_t(list.ids.size());
  const bool provokingLast = state.rasterization.provokingVertexLast;
  uint32_t* const corners = growTo(corners_, 3 * (size_t{count} + kBlockLanes));
  provokingFirst(list.corners, list.cornerCount, count, provokingLast, corners);
  std::fill_n(corners + 3 * size_t{count}, 3 * kBlockLanes, 0);
  const ShadedSegment shaded{state,    draw.parameters, segment.command, frame_->layers, corners,
                             list.ids, vertices.clip,   screenVertices,  stride};
  if (draw.trace) draw.trace->notePrimitives(segment, shaded, list, output_.scratch());

  counters_.clippingInvocations += count;
  if (CullKernels::Cull* cull = activeKernels<CullKernels>().choose(state, list.cornerCount))
    return addInGroups(shaded, list.cornerCount, *cull);
  for (uint32_t primitive = 0; primitive < count; ++primitive) {
    if (list.continuesStrip.empty() || !list.continuesStrip[primitive]) stippleCounter_ = 0;
    addAsShapes(shaded, primitive, list.cornerCount);
  }
}

void GeometryWorker::addAsShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners) {
  output_.spillIfFull();
  counters_.clippingPrimitives +=
      addShapes(segment, primitive, corners, {output_.shapes(), stippleCounter_, output_.primitives()});
}

void GeometryWorker::addInGroups(const ShadedSegment& segment, uint32_t corners, CullKernels::Cull& cull) {
  for (uint32_t first = 0; first < segment.ids.size(); first += kBlockLanes) {
    cull(segment, first, culled_);
    counters_.clippingPrimitives += std::popcount(culled_.unclipped);
    const BinnedPrimitive* next = culled_.primitives.data();
    const auto addUpTo = [&](uint32_t count) {
      const BinnedPrimitive* end = culled_.primitives.data() + count;
      output_.primitives().insert(output_.primitives().end(), std::exchange(next, end), end);
    };
    forEachBit(culled_.needsClipping, [&](uint32_t lane) {
      addUpTo(culled_.countBefore(lane));
      addAsShapes(segment, first + lane, corners);
    });
    addUpTo(culled_.count);
  }
}

}  // namespace swivel::raster
