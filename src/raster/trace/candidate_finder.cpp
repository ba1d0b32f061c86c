#include "raster/trace/candidate_finder.hpp"

#include <cmath>

#include "raster/tiles/setup.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kDepthPlanes = outcode::kNear | outcode::kFar;

UprightRect rectOf(UprightPoint pixel) { return UprightRect::of(pixel, {1, 1}); }

// Rasterises into a tile whose corner is the pixel.
uint32_t samplesCoveredBy(const BinnedPrimitive& shape, const DrawState& state, const Arena& arena,
                          UprightPoint pixel) {
  const SamplePattern& samples = state.samples;
  SetupGroup group{.arena = arena.at(0), .samples = &samples, .ruleSpace = state.ruleSpace, .tileCorner = pixel};
  group.primitives.fill(&shape);
  std::array<Primitive, kBlockLanes> primitives;
  Edges edges;
  activeKernels<SetupKernels>().setUp(group, primitives.data(), edges);

  std::array<BlockWork, kBlocksPerTile + 1> blocks;
  const BlockWork* end = activeKernels<CoverageKernels>().cover(edges, 0, 1, samples, 0, blocks.data());
  uint32_t covered = 0;
  for (uint32_t sample = 0; end != blocks.data() && sample < samples.count; ++sample) {
    covered |= (blocks[0].coverage[sample] & 1U) << sample;
  }
  return covered;
}

const char* rejectionOf(const ShadedSegment& segment, UprightPoint pixel, bool isTriangle, uint32_t flags,
                        uint32_t outcodes, uint32_t coveredSamples) {
  const DrawState& state = segment.state;
  const RasterizationState& rasterization = state.rasterization;
  const VkCullModeFlags face = (flags & flag::kBackFacing) != 0 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT;
  const Scissors& scissors = *segment.parameters.scissors;
  const uint32_t viewport = flag::viewportOf(flags);
  if ((flags & flag::kLayerMask) >= segment.layers) return "missing_layer";
  if (isTriangle && (rasterization.cullMode & face) != 0) return "culled";
  if (!uprightRectOf(scissors.requested[viewport]).contains(rectOf(pixel))) return "scissor";
  if (!scissors.bounds[viewport].contains(rectOf(pixel))) return "viewport";
  if ((coveredSamples & state.samples.enabled) == 0) return "sample_mask";
  if ((outcodes & kDepthPlanes) != 0) return "depth_clip";
  return rasterization.stipple ? "stipple" : nullptr;
}

VertexHistory describeVertex(const ShadedSegment& segment, const PrimitiveList& list, const Arena& arena,
                             uint32_t position) {
  const ClipVertex& vertex = segment.clip.vertices[position];
  VertexHistory history{.clipPosition = segment.clip.positions[position]};
  if (list.vertexIndices) history.index = list.vertexIndices[position];
  if ((vertex.outcode & (outcode::kBehind | outcode::kGuardBand)) == 0) {
    history.projected = *arena.at<ScreenVertex>(segment.screenVertexOf(position));
  }
  return history;
}

void noteOrigin(PrimitiveHistory& history, const PrimitiveList& list, uint32_t primitive, bool provokingLast) {
  if (list.meshOrigins.empty()) {
    history.instance = list.instances[primitive];
    return;
  }
  const MeshOrigin& origin = history.mesh.emplace(list.meshOrigins[primitive]);
  std::array<uint32_t, 3> indices{};
  provokingFirst(origin.vertices.data(), list.cornerCount, 1, provokingLast, indices.data());
  for (uint32_t corner = 0; corner < list.cornerCount; ++corner) history.vertices[corner].index = indices[corner];
}

}  // namespace

void findCandidates(const ShadedSegment& segment, const PrimitiveList& list, UprightPoint pixel, Slab& scratch,
                    FunctionRef<void(uint32_t primitive, PrimitiveHistory history)> take) {
  DrawState state = segment.state;
  state.rasterization.cullMode = VK_CULL_MODE_NONE;
  state.rasterization.depthClip = DepthClip::Off;
  state.rasterization.stipple = false;
  state.samples.enabled = ~0U;
  Scissors scissors = *segment.parameters.scissors;
  const std::vector bounds(scissors.bounds.size(), rectOf(pixel));
  scissors.bounds = bounds;
  DrawParameters parameters = segment.parameters;
  parameters.scissors = &scissors;
  std::vector<ClipVertex> vertices(segment.clip.vertices, segment.clip.vertices + list.vertexCount);
  for (ClipVertex& vertex : vertices) vertex.outcode &= ~kDepthPlanes;
  ClipVertices clip = segment.clip;
  clip.vertices = vertices.data();
  const ShadedSegment permissive{state,       parameters, segment.command,        flag::kLayerMask + 1, segment.corners,
                                 segment.ids, clip,       segment.screenVertices, segment.stride};

  std::vector<BinnedPrimitive> shapes;
  for (uint32_t primitive = 0; primitive < segment.ids.size(); ++primitive) {
    double stippleCounter = 0;
    shapes.clear();
    scratch.reuse();
    addShapes(permissive, primitive, list.cornerCount, {scratch, stippleCounter, shapes});

    const std::span corners(segment.cornersOf(primitive), list.cornerCount);
    uint32_t outcodes = 0;
    bool infinite = false;
    for (const uint32_t corner : corners) {
      outcodes |= segment.clip.vertices[corner].outcode;
      infinite |= std::isinf(segment.clip.positions[corner][3]);
    }
    // New corners are snapped, so a piece of a primitive may reach a little beyond the whole.
    const bool isCut = (outcodes & kDepthPlanes) != 0 || segment.state.rasterization.stipple;
    // The clipper drops a vertex whose w is infinite, but a triangle that needs no clipping keeps it.
    if (shapes.empty() && !isCut && !infinite) continue;

    PrimitiveHistory history{.id = segment.ids[primitive]};
    uint32_t covered = 0;
    for (const BinnedPrimitive& shape : shapes) {
      history.flags = shape.flags;
      covered |= samplesCoveredBy(shape, state, scratch.arena(), pixel);
    }
    if (covered != 0)
      history.rejection = rejectionOf(segment, pixel, corners.size() == 3, history.flags, outcodes, covered);
    for (const uint32_t corner : corners)
      history.vertices.push_back(describeVertex(segment, list, scratch.arena(), corner));
    noteOrigin(history, list, primitive, state.rasterization.provokingVertexLast);
    take(primitive, std::move(history));
  }
}

}  // namespace swivel::raster
