#include "raster/geometry/cull.hpp"

#include "raster/lanes.isa.hpp"

namespace swivel::raster {
namespace {

struct Corner {
  IntLanes x, y, outcode, flags;
  IntLanes screenVertex;
};

[[gnu::always_inline]] inline Corner loadCorner(const ShadedSegment& segment, const uint32_t* corners) {
  const auto [x, y, outcode, flags] = loadFields([&](int lane) { return &segment.clipVertices[corners[3 * lane]]; });
  IntLanes position;
#pragma GCC unroll 16
  for (int lane = 0; lane < int(kBlockLanes); ++lane) position[lane] = int32_t(corners[3 * lane]);
  return {x, y, outcode, flags, IntLanes(UIntLanes(position) * segment.stride + segment.screenVertices)};
}

FourFields scissorsOf(const ShadedSegment& segment, IntLanes flags) {
  const auto& bounds = segment.parameters.scissors->bounds;
  if (segment.state.manyViewports) return loadFields([&](int lane) { return &bounds[flag::viewportOf(flags[lane])]; });
  const UprightRect& rect = bounds[0];
  return {splat(rect.left), splat(rect.top), splat(rect.right), splat(rect.bottom)};
}

IntLanes idsOf(const ShadedSegment& segment, uint32_t firstPrimitive) {
  if (firstPrimitive + kBlockLanes <= segment.ids.size()) return loadLanes<IntLanes>(&segment.ids[firstPrimitive]);
  IntLanes ids{};
  std::memcpy(&ids, &segment.ids[firstPrimitive], (segment.ids.size() - firstPrimitive) * sizeof(uint32_t));
  return ids;
}

void cull(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  const DrawState& state = segment.state;
  const uint32_t* corners = segment.cornersOf(firstPrimitive);
  const Corner a = loadCorner(segment, corners);
  const Corner b = loadCorner(segment, corners + 1);
  const Corner c = loadCorner(segment, corners + 2);
  out.outside = signBits((a.outcode & b.outcode & c.outcode & int32_t(~outcode::kGuardBand)) != 0);
  out.needsClipping =
      signBits(((a.outcode | b.outcode | c.outcode) & int32_t(outcode::kNeedsClipping)) != 0) & ~out.outside;

  // Facing.
  const FloatLanes area = __builtin_convertvector(crossProduct(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y), FloatLanes);
  const IntLanes clockwise = area > 0;
  const RasterizationState& rasterization = state.rasterization;
  const IntLanes back = rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? ~clockwise : clockwise;
  IntLanes kept = (area != 0) & ((a.flags & int32_t(flag::kLayerMask)) < int32_t(segment.layers));
  if (rasterization.cullMode & VK_CULL_MODE_BACK_BIT) kept &= ~back;
  if (rasterization.cullMode & VK_CULL_MODE_FRONT_BIT) kept &= back;

  // The pixels that have a sample within the bounding box.
  const FourFields scissor = scissorsOf(segment, a.flags);
  const SamplePattern& samples = state.samples;
  const auto from = [](IntLanes p, IntLanes q, IntLanes r, int32_t sample) {
    return (lesser(lesser(p, q), r) + (kSubpixels - 1 - sample)) >> kSubpixelBits;
  };
  const auto to = [](IntLanes p, IntLanes q, IntLanes r, int32_t sample) {
    return (greater(greater(p, q), r) + (kSubpixels - sample)) >> kSubpixelBits;
  };
  const IntLanes left = greater(from(a.x, b.x, c.x, samples.greatest.x), scissor[0]);
  const IntLanes top = greater(from(a.y, b.y, c.y, samples.greatest.y), scissor[1]);
  const IntLanes right = lesser(to(a.x, b.x, c.x, samples.least.x), scissor[2]);
  const IntLanes bottom = lesser(to(a.y, b.y, c.y, samples.least.y), scissor[3]);
  out.visible = signBits(kept & (left < right) & (top < bottom)) & ~(out.outside | out.needsClipping);
  if (out.visible == 0) return;

  storeFields([&](int lane) { return &out.triangles[lane].vertices; },
              {a.screenVertex, clockwise ? b.screenVertex : c.screenVertex, clockwise ? c.screenVertex : b.screenVertex,
               idsOf(segment, firstPrimitive)});
  storeFields([&](int lane) { return &out.triangles[lane].flags; },
              {a.flags | (back & int32_t(flag::kBackFacing)), splat(int32_t(segment.command)), left | top << 16,
               right | bottom << 16});
}

}  // namespace

template <>
CullKernels CullKernels::build(CompiledLevel) {
  return {&raster::cull};
}

}  // namespace swivel::raster
