#include "raster/trace/candidate_finder.hpp"

#include <cmath>

#include "raster/tiles/setup.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kDepthPlanes = outcode::kNear | outcode::kFar;

UprightRect rectOf(UprightPoint pixel) { return UprightRect::of(pixel, {1, 1}); }

}  // namespace

CandidateFinder::CandidateFinder(const ShadedSegment& segment, uint32_t vertexCount, uint32_t cornerCount,
                                 UprightPoint pixel, Slab& scratch)
    : segment_(segment),
      cornerCount_(cornerCount),
      pixel_(pixel),
      scratch_(scratch),
      permissiveState_(segment.state),
      openScissors_(*segment.parameters.scissors),
      permissiveVertices_(segment.clipVertices, segment.clipVertices + vertexCount) {
  RasterizationState& rasterization = permissiveState_.rasterization;
  rasterization.cullMode = VK_CULL_MODE_NONE;
  rasterization.depthClip = DepthClip::Off;
  rasterization.stipple = false;
  permissiveState_.samples.enabled = ~0U;
  openScissors_.bounds.fill(rectOf(pixel));
  for (ClipVertex& vertex : permissiveVertices_) vertex.outcode &= ~kDepthPlanes;
}

std::optional<PrimitiveHistory> CandidateFinder::examine(uint32_t primitive) {
  DrawParameters parameters = segment_.parameters;
  parameters.scissors = &openScissors_;
  const ShadedSegment permissive{permissiveState_, parameters,   segment_.command,           flag::kLayerMask + 1,
                                 segment_.corners, segment_.ids, permissiveVertices_.data(), segment_.screenVertices,
                                 segment_.stride};
  double stippleCounter = 0;
  shapes_.clear();
  scratch_.reuse();
  addShapes(permissive, primitive, cornerCount_, {scratch_, stippleCounter, shapes_});

  const std::span corners(segment_.cornersOf(primitive), cornerCount_);
  uint32_t outcodes = 0;
  bool infinite = false;
  for (const uint32_t corner : corners) {
    outcodes |= segment_.clipVertices[corner].outcode;
    infinite |= std::isinf(segment_.clipVertices[corner].position[3]);
  }
  // New corners are snapped, so a piece of a primitive may reach a little beyond the whole.
  const bool isCut = (outcodes & kDepthPlanes) != 0 || segment_.state.rasterization.stipple;
  // The clipper drops a vertex whose w is infinite, but a triangle that needs no clipping keeps it.
  if (shapes_.empty() && !isCut && !infinite) return {};

  PrimitiveHistory history{.id = segment_.ids[primitive]};
  uint32_t covered = 0;
  for (const BinnedPrimitive& shape : shapes_) {
    history.flags = shape.flags;
    covered |= samplesCoveredBy(shape);
  }
  if (covered != 0) history.rejection = rejectionOf(history.flags, outcodes, covered);
  for (const uint32_t corner : corners) history.vertices.push_back(describeVertex(corner));
  return history;
}

// Rasterises into a tile whose corner is the pixel.
uint32_t CandidateFinder::samplesCoveredBy(const BinnedPrimitive& shape) const {
  const SamplePattern& samples = permissiveState_.samples;
  SetupGroup group{.arena = scratch_.arena().at(0),
                   .samples = &samples,
                   .ruleSpace = permissiveState_.ruleSpace,
                   .tileCorner = pixel_};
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

const char* CandidateFinder::rejectionOf(uint32_t flags, uint32_t outcodes, uint32_t coveredSamples) const {
  const DrawState& state = segment_.state;
  const RasterizationState& rasterization = state.rasterization;
  const VkCullModeFlags face = (flags & flag::kBackFacing) != 0 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT;
  const Scissors& scissors = *segment_.parameters.scissors;
  const uint32_t viewport = flag::viewportOf(flags);
  if ((flags & flag::kLayerMask) >= segment_.layers) return "missing_layer";
  if (cornerCount_ == 3 && (rasterization.cullMode & face) != 0) return "culled";
  if (!pixelsOf(scissors.requested[viewport]).contains(rectOf(pixel_))) return "scissor";
  if (!scissors.bounds[viewport].contains(rectOf(pixel_))) return "viewport";
  if ((coveredSamples & state.samples.enabled) == 0) return "sample_mask";
  if ((outcodes & kDepthPlanes) != 0) return "depth_clip";
  return rasterization.stipple ? "stipple" : nullptr;
}

VertexHistory CandidateFinder::describeVertex(uint32_t position) const {
  const ClipVertex& vertex = segment_.clipVertices[position];
  VertexHistory history{.clipPosition = vertex.position};
  if ((vertex.outcode & (outcode::kBehind | outcode::kGuardBand)) == 0) {
    history.projected = *scratch_.arena().at<ScreenVertex>(segment_.screenVertices + position * segment_.stride);
  }
  return history;
}

}  // namespace swivel::raster
