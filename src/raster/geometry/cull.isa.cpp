#include "raster/geometry/cull.hpp"

#include <algorithm>
#include <cmath>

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

// `inAll` and `inAny` combine the outcodes of each primitive's vertices.
void classify(const ShadedSegment& segment, uint32_t firstPrimitive, IntLanes inAll, IntLanes inAny, CulledGroup& out) {
  const uint32_t lanes = (1U << std::min<size_t>(segment.ids.size() - firstPrimitive, kBlockLanes)) - 1;
  const uint32_t inView = signBits((inAll & int32_t(~outcode::kGuardBand)) == 0) & lanes;
  out.needsClipping = signBits((inAny & int32_t(outcode::kNeedsClipping)) != 0) & inView;
  out.unclipped = inView & ~out.needsClipping;
}

struct Survivors {
  IntLanes kept;
  std::array<IntLanes, 3> vertices;
  IntLanes flags;
  // In subpixels, and inclusive.
  IntLanes left, top, right, bottom;
};

[[gnu::always_inline]] inline void listVisible(const ShadedSegment& segment, uint32_t firstPrimitive,
                                               const Survivors& survivors, CulledGroup& out) {
  // The pixels that have a sample within the bounding box.
  const FourFields scissor = scissorsOf(segment, survivors.flags);
  const SamplePattern& samples = segment.state.samples;
  const IntLanes left = greater((survivors.left + (kSubpixels - 1 - samples.greatest.x)) >> kSubpixelBits, scissor[0]);
  const IntLanes top = greater((survivors.top + (kSubpixels - 1 - samples.greatest.y)) >> kSubpixelBits, scissor[1]);
  const IntLanes right = lesser((survivors.right + (kSubpixels - samples.least.x)) >> kSubpixelBits, scissor[2]);
  const IntLanes bottom = lesser((survivors.bottom + (kSubpixels - samples.least.y)) >> kSubpixelBits, scissor[3]);
  const IntLanes hasLayer = (survivors.flags & int32_t(flag::kLayerMask)) < int32_t(segment.layers);
  out.visible = signBits(survivors.kept & hasLayer & (left < right) & (top < bottom)) & out.unclipped;
  if (out.visible == 0) return;

  const auto& [a, b, c] = survivors.vertices;
  appendRecords(out.primitives.data(), out.visible, FourFields{a, b, c, idsOf(segment, firstPrimitive)},
                FourFields{survivors.flags, splat(int32_t(segment.command)), left | top << 16, right | bottom << 16});
}

void cullTriangles(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  const uint32_t* corners = segment.cornersOf(firstPrimitive);
  const Corner a = loadCorner(segment, corners);
  const Corner b = loadCorner(segment, corners + 1);
  const Corner c = loadCorner(segment, corners + 2);
  classify(segment, firstPrimitive, a.outcode & b.outcode & c.outcode, a.outcode | b.outcode | c.outcode, out);

  // Facing.
  const FloatLanes area = __builtin_convertvector(crossProduct(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y), FloatLanes);
  const IntLanes clockwise = area > 0;
  const RasterizationState& rasterization = segment.state.rasterization;
  const IntLanes back = rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? ~clockwise : clockwise;
  IntLanes kept = area != 0;
  if (rasterization.cullMode & VK_CULL_MODE_BACK_BIT) kept &= ~back;
  if (rasterization.cullMode & VK_CULL_MODE_FRONT_BIT) kept &= back;

  listVisible(segment, firstPrimitive,
              {.kept = kept,
               .vertices = {a.screenVertex, clockwise ? b.screenVertex : c.screenVertex,
                            clockwise ? c.screenVertex : b.screenVertex},
               .flags = a.flags | (back & int32_t(flag::kBackFacing)),
               .left = lesser(lesser(a.x, b.x), c.x),
               .top = lesser(lesser(a.y, b.y), c.y),
               .right = greater(greater(a.x, b.x), c.x),
               .bottom = greater(greater(a.y, b.y), c.y)},
              out);
}

void cullPoints(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  const uint32_t* corners = segment.cornersOf(firstPrimitive);
  const Corner center = loadCorner(segment, corners);
  static_assert(offsetof(ClipVertex, pointSize) == offsetof(ClipVertex, position) + 4 * sizeof(float));
  const FourFields wAndSize =
      loadFields([&](int lane) { return &segment.clipVertices[corners[3 * lane]].position[3]; });
  // The clipper drops a position that is not finite.
  const IntLanes infinite = (FloatLanes(wAndSize[0]) == INFINITY) & int32_t(outcode::kGuardBand);
  classify(segment, firstPrimitive, center.outcode, center.outcode | infinite, out);

  const FloatLanes size = segment.state.writesPointSize ? FloatLanes(wAndSize[1]) : FloatLanes{};
  const IntLanes reach = __builtin_convertvector(pointReach(size), IntLanes);
  listVisible(segment, firstPrimitive,
              {.kept = splat(-1),
               .vertices = {center.screenVertex, center.screenVertex, reach},
               .flags = center.flags | int32_t(flag::kPoint),
               .left = center.x - reach,
               .top = center.y - reach,
               .right = center.x + reach,
               .bottom = center.y + reach},
              out);
}

}  // namespace

template <>
CullKernels CullKernels::build(CompiledLevel) {
  return {&raster::cullTriangles, &raster::cullPoints};
}

}  // namespace swivel::raster
