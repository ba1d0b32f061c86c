#include "raster/geometry/geometry_worker.hpp"

#include <bit>

#include "raster/geometry/cull.hpp"
#include "raster/geometry/shapes.hpp"

namespace swivel::raster {

std::span<BinRun> GeometryWorker::run(const Frame& frame, const Commands& commands, std::span<const Segment> job,
                                      Arena& arena) {
  primitives_.clear();
  for (const Segment& segment : job) {
    if (segment.isClear) {
      addClear(commands.clears[segment.command], segment.command);
    } else {
      addDraw(frame, commands.draws[segment.command], segment, arena);
    }
  }
  return binner_.bin(primitives_, frame.grid, arena);
}

void GeometryWorker::addClear(const Clear& clear, uint32_t command) {
  primitives_.push_back({.flags = flag::kClear | clear.layer,
                         .command = command,
                         .left = uint16_t(clear.rect.left),
                         .top = uint16_t(clear.rect.top),
                         .right = uint16_t(clear.rect.right),
                         .bottom = uint16_t(clear.rect.bottom)});
}

void GeometryWorker::addDraw(const Frame& frame, const Draw& draw, const Segment& segment, Arena& arena) {
  const DrawState& state = *draw.state;
  assembler_.assemble(draw, segment);
  const uint32_t count = assembler_.primitiveCount();
  counters_.inputVertices += assembler_.elementsRead();
  counters_.inputPrimitives += count;
  counters_.vertexInvocations += assembler_.vertexCount();
  if (count == 0) return;

  const uint32_t stride = state.vertexKey.varyings.stride();
  const uint32_t screenVertices = shadeVertices(draw, segment, stride, arena);
  if (state.shading == Shading::Nothing) return;

  const ShadedSegment shaded{.state = state,
                             .command = segment.command,
                             .layers = frame.layers,
                             .corners = assembler_.corners(),
                             .primitivesPerInstance = assembler_.primitivesPerInstance(),
                             .firstPrimitive = segment.firstPrimitive,
                             .clipVertices = clipVertices_.data(),
                             .screenVertices = screenVertices,
                             .stride = stride};
  counters_.clippingInvocations += count;
  const uint32_t corners = Topology::of(state.pipeline.vertexInput.topology).corners;
  if (corners == 3 && state.pipeline.rasterization.polygonMode == VK_POLYGON_MODE_FILL)
    return addTriangles(shaded, arena);
  for (uint32_t primitive = 0; primitive < count; ++primitive) {
    counters_.clippingPrimitives += addShapes(shaded, primitive, corners, arena, primitives_);
  }
}

uint32_t GeometryWorker::shadeVertices(const Draw& draw, const Segment& segment, uint32_t stride, Arena& arena) {
  const DrawRange& range = segment.range;
  const uint32_t padded = alignUp(assembler_.vertexCount(), kBlockLanes);
  const uint32_t screenVertices = arena.allocate(size_t{padded} * stride);
  const VertexList list{.vertexIndices = assembler_.vertexIndices(),
                        .instanceIndices = assembler_.instanceIndices(),
                        .attributes = draw.sources->attributes.data(),
                        .screenVertices = arena.at(screenVertices),
                        .clipVertices = roomFor(clipVertices_, padded),
                        .count = assembler_.vertexCount(),
                        .baseVertex = range.indexed ? uint32_t(range.vertexOffset) : range.first,
                        .baseInstance = range.firstInstance,
                        .drawIndex = range.drawIndex,
                        .view = segment.view};
  using shader::argument;
  draw.routines->vertices().run({argument(&list), argument(&draw.state->uniforms), argument(&draw.bindings)});
  return screenVertices;
}

void GeometryWorker::addTriangles(const ShadedSegment& segment, Arena& arena) {
  const auto cull = activeKernels<CullKernels>().cull;
  const uint32_t count = assembler_.primitiveCount();
  CulledGroup group;
  for (uint32_t first = 0; first < count; first += kBlockLanes) {
    cull(segment, first, group);
    const uint32_t lanes = (1U << std::min(count - first, kBlockLanes)) - 1;
    counters_.clippingPrimitives += std::popcount(lanes & ~(group.outside | group.needsClipping));
    forEachBit((group.visible | group.needsClipping) & lanes, [&](uint32_t lane) {
      if (group.visible >> lane & 1) {
        primitives_.push_back(group.triangles[lane]);
      } else {
        counters_.clippingPrimitives += addShapes(segment, first + lane, 3, arena, primitives_);
      }
    });
  }
}

}  // namespace swivel::raster
