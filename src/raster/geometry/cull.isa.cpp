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
  const auto [x, y, outcode, flags] = loadFields([&](int lane) { return &segment.clip.vertices[corners[3 * lane]]; });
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

template <typename ValueOf>
[[gnu::always_inline]] inline FloatLanes gather(const uint32_t* corners, ValueOf valueOf) {
  FloatLanes values;
#pragma GCC unroll 16
  for (int lane = 0; lane < int(kBlockLanes); ++lane) values[lane] = valueOf(corners[3 * lane]);
  return values;
}

// For a point or a line. The clipper drops those whose w is infinite, so they count as needing it.
[[gnu::always_inline]] inline Corner loadEnd(const ShadedSegment& segment, const uint32_t* corners, IntLanes& inAny) {
  const Corner end = loadCorner(segment, corners);
  const FloatLanes w = gather(corners, [&](uint32_t vertex) { return segment.clip.positions[vertex][3]; });
  inAny |= end.outcode | ((w == INFINITY) & int32_t(outcode::kGuardBand));
  return end;
}

struct Survivors {
  IntLanes kept;
  std::array<IntLanes, 3> vertices;
  IntLanes flags;
  // In subpixels, and inclusive.
  IntLanes left, top, right, bottom;
};

struct Records {
  // The words of a BinnedPrimitive.
  std::array<FourFields, 2> fields;
  uint32_t visible;
};

[[gnu::always_inline]] inline Records recordsOf(const ShadedSegment& segment, uint32_t firstPrimitive,
                                                const Survivors& survivors, const CulledGroup& group) {
  // The pixels that have a sample within the bounding box.
  const FourFields scissor = scissorsOf(segment, survivors.flags);
  const SamplePattern& samples = segment.state.samples;
  const IntLanes left = greater((survivors.left + (kSubpixels - 1 - samples.greatest.x)) >> kSubpixelBits, scissor[0]);
  const IntLanes top = greater((survivors.top + (kSubpixels - 1 - samples.greatest.y)) >> kSubpixelBits, scissor[1]);
  const IntLanes right = lesser((survivors.right + (kSubpixels - samples.least.x)) >> kSubpixelBits, scissor[2]);
  const IntLanes bottom = lesser((survivors.bottom + (kSubpixels - samples.least.y)) >> kSubpixelBits, scissor[3]);
  const IntLanes hasLayer = (survivors.flags & int32_t(flag::kLayerMask)) < int32_t(segment.layers);
  const auto& [a, b, c] = survivors.vertices;
  return {{FourFields{a, b, c, idsOf(segment, firstPrimitive)},
           FourFields{survivors.flags, splat(int32_t(segment.command)), left | top << 16, right | bottom << 16}},
          signBits(survivors.kept & hasLayer & (left < right) & (top < bottom)) & group.unclipped};
}

[[gnu::always_inline]] inline void listVisible(const ShadedSegment& segment, uint32_t firstPrimitive,
                                               const Survivors& survivors, CulledGroup& out) {
  const Records records = recordsOf(segment, firstPrimitive, survivors, out);
  out.visible = records.visible;
  out.count = std::popcount(records.visible);
  if (records.visible != 0) appendRecords(out.primitives.data(), records.visible, records.fields);
}

FloatLanes areaOf(const Corner& a, const Corner& b, const Corner& c) {
  return __builtin_convertvector(crossProduct(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y), FloatLanes);
}

IntLanes facesBack(const RasterizationState& state, FloatLanes area) {
  return state.frontFace == VK_FRONT_FACE_CLOCKWISE ? area <= 0 : area >= 0;
}

IntLanes isCulled(const RasterizationState& state, IntLanes back) {
  const auto culls = [&](VkCullModeFlags face) { return -int32_t((state.cullMode & face) != 0); };
  return (back & culls(VK_CULL_MODE_BACK_BIT)) | (~back & culls(VK_CULL_MODE_FRONT_BIT));
}

void cullTriangles(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  const uint32_t* corners = segment.cornersOf(firstPrimitive);
  const Corner a = loadCorner(segment, corners);
  const Corner b = loadCorner(segment, corners + 1);
  const Corner c = loadCorner(segment, corners + 2);
  classify(segment, firstPrimitive, a.outcode & b.outcode & c.outcode, a.outcode | b.outcode | c.outcode, out);

  const FloatLanes area = areaOf(a, b, c);
  const IntLanes clockwise = area > 0;
  const IntLanes back = facesBack(segment.state.rasterization, area);
  listVisible(segment, firstPrimitive,
              {.kept = (area != 0) & ~isCulled(segment.state.rasterization, back),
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
  IntLanes inAny{};
  const Corner center = loadEnd(segment, corners, inAny);
  classify(segment, firstPrimitive, center.outcode, inAny, out);

  FloatLanes size{};
  if (segment.state.writesPointSize)
    size = gather(corners, [&](uint32_t vertex) { return segment.clip.pointSizes[vertex]; });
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

[[gnu::always_inline]] inline Survivors lineBetween(const ShadedSegment& segment, const Corner& p, const Corner& q,
                                                    const std::array<IntLanes, 3>& vertices, IntLanes flags,
                                                    uint32_t edge) {
  const int32_t reach = LineStyle::of(segment.state.rasterization).reach();
  return {.kept = (p.x != q.x) | (p.y != q.y),
          .vertices = vertices,
          .flags = flags | int32_t(flag::kLine | edge << flag::kEdgeShift),
          .left = lesser(p.x, q.x) - reach,
          .top = lesser(p.y, q.y) - reach,
          .right = greater(p.x, q.x) + reach,
          .bottom = greater(p.y, q.y) + reach};
}

void cullLines(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  const uint32_t* corners = segment.cornersOf(firstPrimitive);
  IntLanes inAny{};
  const Corner a = loadEnd(segment, corners, inAny), b = loadEnd(segment, corners + 1, inAny);
  classify(segment, firstPrimitive, a.outcode & b.outcode, inAny, out);
  const uint32_t edge = segment.state.rasterization.provokingVertexLast ? flag::kReversedEdge : 0;
  listVisible(segment, firstPrimitive,
              lineBetween(segment, a, b, {a.screenVertex, b.screenVertex, a.screenVertex}, a.flags, edge), out);
}

void cullWireframes(const ShadedSegment& segment, uint32_t firstPrimitive, CulledGroup& out) {
  IntLanes inAny{};
  std::array<Corner, 3> corners;
  for (size_t index = 0; index < 3; ++index)
    corners[index] = loadEnd(segment, segment.cornersOf(firstPrimitive) + index, inAny);
  const auto& [a, b, c] = corners;
  classify(segment, firstPrimitive, a.outcode & b.outcode & c.outcode, inAny, out);

  const IntLanes back = facesBack(segment.state.rasterization, areaOf(a, b, c));
  std::array<std::array<BinnedPrimitive, kBlockLanes>, 3> edges;
  uint64_t visible = 0;
  for (uint32_t edge = 0; edge < 3; ++edge) {
    Survivors line =
        lineBetween(segment, corners[edge], corners[(edge + 1) % 3], {a.screenVertex, b.screenVertex, c.screenVertex},
                    a.flags | (back & int32_t(flag::kBackFacing)), edge);
    line.kept &= ~isCulled(segment.state.rasterization, back);
    const Records records = recordsOf(segment, firstPrimitive, line, out);
    storeFields([&](int lane) { return &edges[edge][lane].vertices; }, records.fields[0]);
    storeFields([&](int lane) { return &edges[edge][lane].flags; }, records.fields[1]);
    visible |= uint64_t{records.visible} << kBlockLanes * edge;
  }

  uint32_t count = 0;
  for (uint32_t lane = 0; lane < kBlockLanes; ++lane) {
    for (uint32_t edge = 0; edge < 3; ++edge) {
      out.primitives[count] = edges[edge][lane];
      count += visible >> (kBlockLanes * edge + lane) & 1;
    }
  }
  out.visible = visible;
  out.count = count;
}

}  // namespace

template <>
CullKernels CullKernels::build(CompiledLevel) {
  return {&cullPoints, &cullLines, &cullTriangles, &cullWireframes};
}

}  // namespace swivel::raster
