#include "raster/tiles/setup.hpp"

#include <bit>
#include <cmath>

#include "raster/fill_rule.hpp"
#include "raster/lanes.isa.hpp"

namespace swivel::raster {
namespace {

struct Vertices {
  IntLanes x, y;
  FloatLanes depth, inverseW;
};

template <typename OffsetOf>
[[gnu::always_inline]] inline Vertices loadVertices(const SetupGroup& group, OffsetOf offsetOf) {
  const auto [x, y, depth, inverseW] =
      loadFields([&](int lane) { return group.arena + offsetOf(*group.primitives[lane]); });
  return {x, y, FloatLanes(depth), FloatLanes(inverseW)};
}

[[gnu::always_inline]] inline Vertices loadCorner(const SetupGroup& group, size_t index) {
  return loadVertices(group, [index](const BinnedPrimitive& primitive) { return primitive.vertices[index]; });
}

// Measured from the tile's corner.
using Corner = Vector2<IntLanes>;

template <typename Upright>
Corner inTile(const SetupGroup& group, const Upright& position) {
  return {position.x - group.tileCorner.x * kSubpixels, position.y - group.tileCorner.y * kSubpixels};
}

// Whether all are so close to the tile that their edge functions fit in 32 bits.
template <size_t kCorners>
bool areNear(const std::array<Corner, kCorners>& corners) {
  constexpr int32_t kRange = 1 << 15;
  constexpr int32_t kMargin = (kRange - kTileSize * kSubpixels) / 2;
  IntLanes bits{};
  for (const Corner& corner : corners) bits |= (corner.x + kMargin) | (corner.y + kMargin);
  return signBits((bits & -kRange) != 0) == 0;
}

// The function is exact in 64 bits. Pixels are whole multiples of kSubpixels apart, so dropping the low bits keeps
// every sign; so does clamping, since the function changes by less than kLimit across a tile.
[[gnu::always_inline]] inline void setUpEdge(const SetupGroup& group, Corner from, Corner to, bool near,
                                             Edges::Edge& edge) {
  constexpr int64_t kLimit = int64_t{1} << 30;
  const auto wide = [](IntLanes lanes) { return __builtin_convertvector(lanes, LongLanes); };
  const IntLanes dx = from.y - to.y;
  const IntLanes dy = to.x - from.x;
  // A triangle's fourth edge has no length, and excludes nothing.
  const IntLanes tieBreak = ~(ownsEdge(dx, dy, group.ruleSpace) | ((dx | dy) == 0));
  storeLanes(&edge.dx, dx);
  storeLanes(&edge.dy, dy);
  const SamplePattern& samples = *group.samples;
  if (near) {
    for (uint32_t sample = 0; sample < samples.count; ++sample) {
      const IntLanes x = int32_t{samples.x[sample]} - from.x, y = int32_t{samples.y[sample]} - from.y;
      storeLanes(&edge.atCorner[sample], (dx * x + dy * y + tieBreak) >> kSubpixelBits);
    }
    return;
  }
  for (uint32_t sample = 0; sample < samples.count; ++sample) {
    const IntLanes x = int32_t{samples.x[sample]} - from.x, y = int32_t{samples.y[sample]} - from.y;
    const LongLanes value = (wide(dx) * wide(x) + wide(dy) * wide(y) + wide(tieBreak)) >> kSubpixelBits;
    const LongLanes limited = greater(lesser(value, LongLanes{} + (kLimit - 1)), LongLanes{} - kLimit);
    storeLanes(&edge.atCorner[sample], __builtin_convertvector(limited, IntLanes));
  }
}

template <size_t kCorners>
[[gnu::always_inline]] inline void setUpEdges(const SetupGroup& group, const std::array<Corner, kCorners>& corners,
                                              Edges& out) {
  const bool near = areNear(corners);
  out.edgeCount = kCorners;
  for (size_t index = 0; index < kCorners; ++index)
    setUpEdge(group, corners[index], corners[index + 1 < kCorners ? index + 1 : 0], near, out.edges[index]);
}

struct Planes {
  FloatLanes dx, dy, atOrigin;
};

// Sixteen of Primitive.
struct Primitives {
  const Vertices& origin;
  Planes inverseW;
  std::array<Planes, 2> weights;
  std::array<IntLanes, 3> vertices;
  IntLanes flags, id;
  Planes depth;
  IntLanes greatestDepth;
};

[[gnu::always_inline]] inline void storePrimitives(const Primitives& from, Primitive* out) {
  const auto store = [&](size_t word, auto first, auto second, auto third, auto fourth) __attribute__((always_inline)) {
    storeFields([&](int lane) { return reinterpret_cast<std::byte*>(&out[lane]) + 4 * word; },
                {IntLanes(first), IntLanes(second), IntLanes(third), IntLanes(fourth)});
  };
  constexpr float kPixel = 1.0F / kSubpixels;
  const Planes &b = from.weights[0], &c = from.weights[1];
  const IntLanes unitW = (from.inverseW.dx == 0) & (from.inverseW.dy == 0) & (from.inverseW.atOrigin == 1);
  // The words of a Primitive, in the order of its members.
  static_assert(sizeof(Primitive) == 20 * sizeof(float));
  store(0, toFloat(from.origin.x) * kPixel, toFloat(from.origin.y) * kPixel, from.inverseW.dx, from.inverseW.dy);
  store(4, from.inverseW.atOrigin, b.dx, b.dy, b.atOrigin);
  store(8, c.dx, c.dy, c.atOrigin, from.vertices[0]);
  store(12, from.vertices[1], from.vertices[2], from.flags | (unitW & int32_t(flag::kUnitW)), from.id);
  store(16, from.depth.dx, from.depth.dy, from.depth.atOrigin, from.greatestDepth);
}

[[gnu::always_inline]] inline void setUpPlanes(const SetupGroup& group, const Vertices& a, const Vertices& b,
                                               const Vertices& c, IntLanes flags, Primitive* primitives) {
  const IntLanes x1 = b.x - a.x, y1 = b.y - a.y, x2 = c.x - a.x, y2 = c.y - a.y;
  const FloatLanes scale = float(kSubpixels) / __builtin_convertvector(crossProduct(x1, y1, x2, y2), FloatLanes);
  // The gradients of the screen-space weights of b and c.
  const FloatLanes bx = toFloat(y2) * scale, by = toFloat(-x2) * scale;
  const FloatLanes cx = toFloat(-y1) * scale, cy = toFloat(x1) * scale;

  const auto through = [&](FloatLanes atA, FloatLanes atB, FloatLanes atC) {
    return Planes{(atB - atA) * bx + (atC - atA) * cx, (atB - atA) * by + (atC - atA) * cy, atA};
  };
  const auto magnitude = [](FloatLanes value) { return IntLanes(value) & INT32_MAX; };
  const FourFields identity = loadFields([&](int lane) { return &group.primitives[lane]->vertices; });
  storePrimitives({.origin = a,
                   .inverseW = through(a.inverseW, b.inverseW, c.inverseW),
                   .weights = {Planes{bx * b.inverseW, by * b.inverseW}, Planes{cx * c.inverseW, cy * c.inverseW}},
                   .vertices = {identity[0], identity[1], identity[2]},
                   .flags = flags,
                   .id = identity[3],
                   .depth = through(a.depth, b.depth, c.depth),
                   .greatestDepth = greater(greater(magnitude(a.depth), magnitude(b.depth)), magnitude(c.depth))},
                  primitives);
}

void setUpPolygons(const SetupGroup& group, IntLanes flags, Primitive* __restrict primitives, Edges& __restrict out) {
  const Vertices a = loadCorner(group, 0), b = loadCorner(group, 1), c = loadCorner(group, 2);
  const uint32_t shapes = signBits((flags & int32_t(flag::kShape)) != 0);
  out.triangles = uint16_t(~shapes);
  if (out.triangles != 0) setUpPlanes(group, a, b, c, flags, primitives);
  for (uint32_t left = shapes; left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    primitives[lane] = reinterpret_cast<const Shape*>(group.arena + group.primitives[lane]->vertices[0])->primitive;
    for (const uint32_t vertex : primitives[lane].vertices) __builtin_prefetch(group.arena + vertex);
  }

  if (signBits((flags & int32_t(flag::kFourCorners)) != 0) == 0)
    return setUpEdges<3>(group, {inTile(group, a), inTile(group, b), inTile(group, c)}, out);
  const Vertices d = loadVertices(group, [](const BinnedPrimitive& primitive) { return fourthCorner(primitive); });
  setUpEdges<4>(group, {inTile(group, a), inTile(group, b), inTile(group, c), inTile(group, d)}, out);
}

void setUpPoints(const SetupGroup& group, IntLanes flags, Primitive* __restrict primitives, Edges& __restrict out) {
  const auto [vertex, again, reach, id] = loadFields([&](int lane) { return &group.primitives[lane]->vertices; });
  const Vertices center = loadCorner(group, 0);
  const FloatLanes zero{}, step = float(kSubpixels) / toFloat(2 * reach);
  // As for a Shape, an infinite depth has no slope but a NaN, and the missing bias makes -0 positive.
  const FloatLanes depthSlope = center.depth * 0.0F + 0.0F;
  storePrimitives({.origin = center,
                   .inverseW = {zero, zero, center.inverseW},
                   .weights = {Planes{step, zero, zero + 0.5F}, Planes{zero, step, zero + 0.5F}},
                   .vertices = {vertex, vertex, vertex},
                   .flags = flags & int32_t(~flag::kPoint),
                   .id = id,
                   .depth = {depthSlope, depthSlope, center.depth + zero},
                   .greatestDepth = IntLanes{}},
                  primitives);
  out.triangles = 0;

  const auto [x, y] = inTile(group, center);
  const IntLanes left = x - reach, top = y - reach, right = x + reach, bottom = y + reach;
  setUpEdges<4>(group, {{{left, top}, {right, top}, {right, bottom}, {left, bottom}}}, out);
}

struct Lanes {
  using Int = IntLanes;
  using Real = DoubleLanes;
  static Real real(Int value) { return __builtin_convertvector(value, Real); }
  static Int rounded(Real value) {
    constexpr double kRounder = 0x1.8p52;
    return __builtin_convertvector((value + kRounder) - kRounder, Int);
  }
  static Real squareRoot(Real value) {
#pragma GCC unroll 16
    for (uint32_t lane = 0; lane < kBlockLanes; ++lane) value[lane] = std::sqrt(value[lane]);
    return value;
  }
};

Vertices choose(IntLanes first, const Vertices& a, const Vertices& b) {
  return {first ? a.x : b.x, first ? a.y : b.y, first ? a.depth : b.depth, first ? a.inverseW : b.inverseW};
}

// As ShapeMaker::line() has them: the third corner is at a right angle from the start, and has its values.
[[gnu::always_inline]] inline void setUpLinePlanes(const SetupGroup& group, const Vertices& from, const Vertices& to,
                                                   IntLanes fromVertex, IntLanes toVertex, IntLanes flags,
                                                   Primitive* primitives) {
  const DoubleLanes dx = Lanes::real(to.x - from.x), dy = Lanes::real(to.y - from.y);
  const PlaneSolver<DoubleLanes> solver{dx, dy, Lanes::real(from.y - to.y), dx};
  const auto along = [&](FloatLanes atStart, FloatLanes atEnd) __attribute__((always_inline)) {
    const auto start = __builtin_convertvector(atStart, DoubleLanes);
    const auto [x, y] = solver.slopes(start, __builtin_convertvector(atEnd, DoubleLanes), start);
    return Planes{__builtin_convertvector(x, FloatLanes), __builtin_convertvector(y, FloatLanes), atStart};
  };
  const auto weightOf = [&](int32_t vertex) __attribute__((always_inline)) {
    return along(fromVertex == vertex ? from.inverseW : FloatLanes{}, toVertex == vertex ? to.inverseW : FloatLanes{});
  };
  Planes depth = along(from.depth, to.depth);
  // The missing bias makes -0 positive.
  depth.atOrigin += FloatLanes{};
  const FourFields identity = loadFields([&](int lane) { return &group.primitives[lane]->vertices; });
  storePrimitives({.origin = from,
                   .inverseW = along(from.inverseW, to.inverseW),
                   .weights = {weightOf(1), weightOf(2)},
                   .vertices = {identity[0], identity[1], identity[2]},
                   .flags = flags & int32_t(flag::kLine - 1),
                   .id = identity[3],
                   .depth = depth,
                   .greatestDepth = IntLanes{}},
                  primitives);
}

[[gnu::flatten]] Corners<IntLanes> outlineLines(const SetupGroup& group, Corner from, Corner to, Edges& out) {
  if (!group.lines.bresenham) return RectangularLine<Lanes>(from, to, group.lines.width / 2).corners(from, to);
  const BresenhamLine<Lanes> line(from, to, group.lines.width, group.ruleSpace);
  storeLanes(&out.right, line.columns() > 0 ? loadLanes<IntLanes>(&out.right) : IntLanes{});
  return line.corners(IntLanes{}, line.columns());
}

void setUpLines(const SetupGroup& group, IntLanes flags, Primitive* __restrict primitives, Edges& __restrict out) {
  const auto edge = IntLanes(UIntLanes(flags) >> flag::kEdgeShift);
  const IntLanes fromVertex = edge == int32_t(flag::kReversedEdge) ? splat(1) : edge;
  const IntLanes toVertex = edge < 2 ? edge + 1 : IntLanes{};
  const Vertices a = loadCorner(group, 0), b = loadCorner(group, 1), c = loadCorner(group, 2);
  const Vertices from = choose(fromVertex == 0, a, choose(fromVertex == 1, b, c));
  const Vertices to = choose(toVertex == 0, a, choose(toVertex == 1, b, c));
  setUpLinePlanes(group, from, to, fromVertex, toVertex, flags, primitives);
  out.triangles = 0;
  // A tile starts on a whole pixel, so measuring from it changes no rounding.
  setUpEdges<4>(group, outlineLines(group, inTile(group, from), inTile(group, to), out), out);
}

void setUp(const SetupGroup& group, Primitive* primitives, Edges& out) {
  const auto [flags, command, topLeft, bottomRight] =
      loadFields([&](int lane) { return &group.primitives[lane]->flags; });
  storeLanes(&out.left, greater((topLeft & 0xffff) - group.tileCorner.x, splat(group.area.left)));
  storeLanes(&out.top, greater((topLeft >> 16) - group.tileCorner.y, splat(group.area.top)));
  storeLanes(&out.right, lesser((bottomRight & 0xffff) - group.tileCorner.x, splat(group.area.right)));
  storeLanes(&out.bottom, lesser((bottomRight >> 16) - group.tileCorner.y, splat(group.area.bottom)));
  if ((group.primitives[0]->flags & flag::kPoint) != 0) return setUpPoints(group, flags, primitives, out);
  if ((group.primitives[0]->flags & flag::kLine) != 0) return setUpLines(group, flags, primitives, out);
  setUpPolygons(group, flags, primitives, out);
}

TileRect enclose(TileRect bounds, const Edges& edges, uint32_t firstLane, uint32_t endLane) {
  const IntLanes chosen = (kLaneNumbers >= int32_t(firstLane)) & (kLaneNumbers < int32_t(endLane));
  const auto outermost = [&](const Edges::Lanes& side, int32_t sofar, int32_t sign) {
    const IntLanes sides = chosen ? loadLanes<IntLanes>(&side) : splat(sofar);
    return sign * lesser(leastLane(sign * sides), sign * sofar);
  };
  return {outermost(edges.left, bounds.left, 1), outermost(edges.top, bounds.top, 1),
          outermost(edges.right, bounds.right, -1), outermost(edges.bottom, bounds.bottom, -1)};
}

}  // namespace

template <>
SetupKernels SetupKernels::build(CompiledLevel) {
  return {&raster::setUp, &raster::enclose};
}

}  // namespace swivel::raster
