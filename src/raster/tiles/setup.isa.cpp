#include "raster/tiles/setup.hpp"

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

// The function is exact in 64 bits. Pixels are whole multiples of kSubpixels apart, so dropping the low bits keeps
// every sign; so does clamping, since the function changes by less than kLimit across a tile.
void setUpEdge(const SetupGroup& group, const Vertices& from, const Vertices& to, Edges::Edge& edge) {
  constexpr int64_t kLimit = int64_t{1} << 30;
  const auto wide = [](IntLanes lanes) { return __builtin_convertvector(lanes, LongLanes); };
  const IntLanes dx = from.y - to.y;
  const IntLanes dy = to.x - from.x;
  // A triangle's fourth edge has no length, and excludes nothing.
  const IntLanes tieBreak = ~(ownsEdge(dx, dy, group.ruleSpace) | ((dx | dy) == 0));
  storeLanes(&edge.dx, dx);
  storeLanes(&edge.dy, dy);
  for (uint32_t sample = 0; sample < group.samples->count; ++sample) {
    const IntLanes x = group.tileCorner.x * kSubpixels + group.samples->x[sample] - from.x;
    const IntLanes y = group.tileCorner.y * kSubpixels + group.samples->y[sample] - from.y;
    const LongLanes value = (wide(dx) * wide(x) + wide(dy) * wide(y) + wide(tieBreak)) >> kSubpixelBits;
    const LongLanes limited = greater(lesser(value, LongLanes{} + (kLimit - 1)), LongLanes{} - kLimit);
    storeLanes(&edge.atCorner[sample], __builtin_convertvector(limited, IntLanes));
  }
}

void setUpPlanes(const Vertices& a, const Vertices& b, const Vertices& c, const FourFields& identity, IntLanes flags,
                 Primitive* primitives) {
  const IntLanes x1 = b.x - a.x, y1 = b.y - a.y, x2 = c.x - a.x, y2 = c.y - a.y;
  const FloatLanes scale = float(kSubpixels) / __builtin_convertvector(crossProduct(x1, y1, x2, y2), FloatLanes);
  // The gradients of the screen-space weights of b and c.
  const FloatLanes bx = toFloat(y2) * scale, by = toFloat(-x2) * scale;
  const FloatLanes cx = toFloat(-y1) * scale, cy = toFloat(x1) * scale;

  const FloatLanes wToB = b.inverseW - a.inverseW, wToC = c.inverseW - a.inverseW;
  const FloatLanes depthToB = b.depth - a.depth, depthToC = c.depth - a.depth;
  const auto magnitude = [](FloatLanes value) { return IntLanes(value) & INT32_MAX; };
  const auto store = [&](size_t word, auto first, auto second, auto third, auto fourth) {
    storeFields([&](int lane) { return reinterpret_cast<std::byte*>(&primitives[lane]) + 4 * word; },
                {IntLanes(first), IntLanes(second), IntLanes(third), IntLanes(fourth)});
  };
  constexpr float kPixel = 1.0F / kSubpixels;
  // The words of a Primitive, in the order of its members.
  static_assert(sizeof(Primitive) == 20 * sizeof(float));
  store(0, toFloat(a.x) * kPixel, toFloat(a.y) * kPixel, wToB * bx + wToC * cx, wToB * by + wToC * cy);
  store(4, a.inverseW, bx * b.inverseW, by * b.inverseW, FloatLanes{});
  store(8, cx * c.inverseW, cy * c.inverseW, FloatLanes{}, identity[0]);
  store(12, identity[1], identity[2], flags, identity[3]);
  store(16, depthToB * bx + depthToC * cx, depthToB * by + depthToC * cy, a.depth,
        greater(greater(magnitude(a.depth), magnitude(b.depth)), magnitude(c.depth)));
}

void setUp(const SetupGroup& group, Primitive* primitives, Edges& out) {
  const FourFields identity = loadFields([&](int lane) { return &group.primitives[lane]->vertices; });
  const auto [flags, command, topLeft, bottomRight] =
      loadFields([&](int lane) { return &group.primitives[lane]->flags; });
  const auto corner = [&](size_t index) {
    return loadVertices(group, [index](const BinnedPrimitive& primitive) { return primitive.vertices[index]; });
  };
  const Vertices a = corner(0), b = corner(1), c = corner(2);
  setUpPlanes(a, b, c, identity, flags, primitives);
  out.shapes = signBits((flags & int32_t(flag::kShape)) != 0);

  storeLanes(&out.left, greater((topLeft & 0xffff) - group.tileCorner.x, splat(0)));
  storeLanes(&out.top, greater((topLeft >> 16) - group.tileCorner.y, splat(0)));
  storeLanes(&out.right, lesser((bottomRight & 0xffff) - group.tileCorner.x, splat(kTileSize)));
  storeLanes(&out.bottom, lesser((bottomRight >> 16) - group.tileCorner.y, splat(kTileSize)));

  setUpEdge(group, a, b, out.edges[0]);
  setUpEdge(group, b, c, out.edges[1]);
  out.edgeCount = signBits((flags & int32_t(flag::kFourCorners)) != 0) != 0 ? 4 : 3;
  if (out.edgeCount == 3) return setUpEdge(group, c, a, out.edges[2]);
  const Vertices d = loadVertices(group, [](const BinnedPrimitive& primitive) {
    return primitive.vertices[0] + ((primitive.flags & flag::kFourCorners) != 0 ? 3 * sizeof(ScreenVertex) : 0);
  });
  setUpEdge(group, c, d, out.edges[2]);
  setUpEdge(group, d, a, out.edges[3]);
}

}  // namespace

template <>
SetupKernels SetupKernels::build(CompiledLevel) {
  return {&raster::setUp};
}

}  // namespace swivel::raster
