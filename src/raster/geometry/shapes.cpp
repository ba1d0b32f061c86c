#include "raster/geometry/shapes.hpp"

#include <algorithm>
#include <cmath>

#include "raster/geometry/clipper.hpp"
#include "raster/geometry/lines.hpp"

namespace swivel::raster {
namespace {

double crossProduct(const ClippedVertex& a, const ClippedVertex& b, const ClippedVertex& c) {
  return double(b.x - a.x) * double(c.y - a.y) - double(c.x - a.x) * double(b.y - a.y);
}

// Fills in the planes through three corners that are not collinear.
[[gnu::always_inline]] inline void setUpPlanes(const ClippedVertex& a, const ClippedVertex& b, const ClippedVertex& c,
                                               Primitive& __restrict primitive) {
  const PlaneSolver<double> solver{double(b.x - a.x), double(b.y - a.y), double(c.x - a.x), double(c.y - a.y)};
  const auto plane = [&](auto valueAt) {
    const auto [dx, dy] = solver.slopes(valueAt(a), valueAt(b), valueAt(c));
    return Plane{float(dx), float(dy), float(valueAt(a))};
  };
  primitive.originX = float(a.x) / kSubpixels;
  primitive.originY = float(a.y) / kSubpixels;
  primitive.inverseW = plane([](const ClippedVertex& corner) { return corner.inverseW; });
  primitive.weights[0] = plane([](const ClippedVertex& corner) { return corner.weights[0] * corner.inverseW; });
  primitive.weights[1] = plane([](const ClippedVertex& corner) { return corner.weights[1] * corner.inverseW; });
  primitive.depth = plane([](const ClippedVertex& corner) { return corner.depth; });
}

// Records are written in place, a member at a time: copying one that was just written stalls the CPU's loads.
class ShapeMaker {
 public:
  ShapeMaker(const ShadedSegment& segment, uint32_t primitive, const ShapeOutput& out)
      : segment_(segment),
        state_(segment.state),
        primitive_(primitive),
        out_(out),
        flags_(segment.clip.vertices[segment.cornersOf(primitive)[0]].flags) {}

  void point(const ClippedVertex& center) {
    const float size = state_.writesPointSize ? segment_.clip.pointSizes[segment_.cornersOf(primitive_)[0]] : 1;
    const auto half = int32_t(pointReach(size));
    const int32_t left = center.x - half, right = center.x + half, top = center.y - half, bottom = center.y + half;
    Primitive* primitive = add({{{left, top}, {right, top}, {right, bottom}, {left, bottom}}}, flag::kFourCorners);
    if (!primitive) return;
    interpolate(center, moved(center, 1, 0), moved(center, 0, 1), *primitive);
    if (!state_.fragmentKey.points) return;
    const float step = float(kSubpixels) / float(2 * half);
    primitive->weights = {Plane{step, 0, 0.5F}, Plane{0, step, 0.5F}};
  }

  // Values vary only with the distance along the line ("Basic Line Segment Rasterization").
  void line(const ClippedVertex& a, const ClippedVertex& b) {
    if (a.x == b.x && a.y == b.y) return;
    outlineLine(state_, {a.x, a.y}, {b.x, b.y}, out_.stippleCounter,
                [&](const Quadrilateral& outline, const LineRectangle* rectangle) {
                  Primitive* primitive = add(outline, flag::kFourCorners);
                  if (!primitive) return;
                  interpolate(a, b, moved(a, a.y - b.y, b.x - a.x), *primitive);
                  if (!rectangle) return;
                  primitive->rectangle = out_.memory.allocate(sizeof *rectangle);
                  *out_.memory.arena().at<LineRectangle>(primitive->rectangle) = *rectangle;
                });
  }

  void polygon(std::span<const ClippedVertex> corners) {
    double area = 0;
    for (size_t last = 2; last < corners.size(); ++last)
      area += crossProduct(corners[0], corners[last - 1], corners[last]);
    const RasterizationState& rasterization = state_.rasterization;
    const bool front = rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? area > 0 : area < 0;
    if (rasterization.cullMode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) return;
    if (!front) flags_ |= flag::kBackFacing;
    if (rasterization.depthBias) bias_ = depthBiasOf(corners);

    for (size_t index = 0; index < corners.size(); ++index) {
      const ClippedVertex& next = corners[index + 1 < corners.size() ? index + 1 : 0];
      if (rasterization.polygonMode == VK_POLYGON_MODE_POINT) {
        point(corners[index]);
      } else if (rasterization.polygonMode == VK_POLYGON_MODE_LINE) {
        line(corners[index], next);
      } else if (crossProduct(corners[0], corners[index], next) * area > 0) {
        triangle(corners[0], area > 0 ? corners[index] : next, area > 0 ? next : corners[index]);
      }
    }
  }

 private:
  static ClippedVertex moved(ClippedVertex corner, int32_t x, int32_t y) {
    corner.x += x;
    corner.y += y;
    return corner;
  }

  void triangle(const ClippedVertex& a, const ClippedVertex& b, const ClippedVertex& c) {
    Primitive* primitive = add({{{a.x, a.y}, {b.x, b.y}, {c.x, c.y}, {a.x, a.y}}}, 0);
    if (!primitive) return;
    // Planes are most precise near their origin, and depth precision is lowest far from the eye.
    const std::array corners = {&a, &b, &c, &a, &b};
    size_t farthest = b.inverseW < a.inverseW ? 1 : 0;
    if (c.inverseW < corners[farthest]->inverseW) farthest = 2;
    interpolate(*corners[farthest], *corners[farthest + 1], *corners[farthest + 2], *primitive);
  }

  // Taken from the polygon's largest piece, whose slope is least disturbed by snapping.
  float depthBiasOf(std::span<const ClippedVertex> corners) const {
    const auto size = [&](size_t last) { return std::abs(crossProduct(corners[0], corners[last - 1], corners[last])); };
    size_t largest = 2;
    for (size_t last = 3; last < corners.size(); ++last) largest = size(last) > size(largest) ? last : largest;
    Primitive polygon{};
    if (size(largest) > 0) setUpPlanes(corners[0], corners[largest - 1], corners[largest], polygon);
    polygon.depth.atOrigin = 0;
    for (const ClippedVertex& corner : corners) {
      polygon.greatestDepth = std::max(polygon.greatestDepth, float(std::abs(corner.depth)));
    }
    state_.biasDepth(polygon, segment_.parameters.depthBias);
    return polygon.depth.atOrigin;
  }

  [[gnu::always_inline]] void interpolate(const ClippedVertex& a, const ClippedVertex& b, const ClippedVertex& c,
                                          Primitive& primitive) const {
    setUpPlanes(a, b, c, primitive);
    primitive.depth.atOrigin += bias_;
  }

  // Gives the shape's Primitive, which still lacks its planes, or null if the shape cannot be seen.
  [[gnu::always_inline]] Primitive* add(const Quadrilateral& corners, uint32_t kind) {
    const auto& [a, b, c, d] = corners;
    const auto least = [](int32_t p, int32_t q, int32_t r, int32_t s) {
      return std::min(std::min(p, q), std::min(r, s));
    };
    const auto most = [](int32_t p, int32_t q, int32_t r, int32_t s) {
      return std::max(std::max(p, q), std::max(r, s));
    };
    const UprightRect touched = {least(a.x, b.x, c.x, d.x) >> kSubpixelBits, least(a.y, b.y, c.y, d.y) >> kSubpixelBits,
                                 (most(a.x, b.x, c.x, d.x) >> kSubpixelBits) + 1,
                                 (most(a.y, b.y, c.y, d.y) >> kSubpixelBits) + 1};
    const UprightRect bounds = touched.intersect(segment_.parameters.scissors->bounds[flag::viewportOf(flags_)]);
    if (bounds.empty() || (flags_ & flag::kLayerMask) >= segment_.layers) return nullptr;

    const uint32_t offset = out_.memory.allocate(sizeof(Shape));
    const uint32_t id = segment_.ids[primitive_];
    constexpr uint32_t kNext = sizeof(ScreenVertex);
    out_.primitives.emplace_back() = {{offset, offset + kNext, offset + 2 * kNext},
                                      id,
                                      flags_ | flag::kShape | kind,
                                      segment_.command,
                                      uint16_t(bounds.left),
                                      uint16_t(bounds.top),
                                      uint16_t(bounds.right),
                                      uint16_t(bounds.bottom)};

    Shape& shape = *out_.memory.arena().at<Shape>(offset);
    // The shapes that follow go to memory that no cache holds.
    for (size_t line = 0; line < 3; ++line) __builtin_prefetch(reinterpret_cast<std::byte*>(&shape + 4) + 64 * line);
    for (size_t index = 0; index < corners.size(); ++index) shape.corners[index] = {corners[index].x, corners[index].y};
    for (size_t index = 0; index < 3; ++index)
      shape.primitive.vertices[index] = segment_.screenVertexOf(segment_.cornersOf(primitive_)[index]);
    shape.primitive.flags = flags_;
    shape.primitive.id = id;
    shape.primitive.greatestDepth = 0;
    return &shape.primitive;
  }

  const ShadedSegment& segment_;
  const DrawState& state_;
  uint32_t primitive_;
  const ShapeOutput& out_;
  uint32_t flags_;
  float bias_ = 0;
};

}  // namespace

bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, const ShapeOutput& out) {
  const std::span vertices(segment.cornersOf(primitive), corners);
  uint32_t allOutside = ~outcode::kGuardBand;
  for (const uint32_t vertex : vertices) allOutside &= segment.clip.vertices[vertex].outcode;
  if (allOutside != 0) return false;

  const ClippedPrimitive clipped(segment, out.memory.arena(), vertices);
  const std::span<const ClippedVertex> remaining = clipped.corners();
  if (remaining.size() < corners) return false;
  ShapeMaker maker(segment, primitive, out);
  const bool reversed = segment.state.rasterization.provokingVertexLast;
  if (corners == 1) maker.point(remaining[0]);
  if (corners == 2) maker.line(remaining[reversed ? 1 : 0], remaining[reversed ? 0 : 1]);
  if (corners == 3) maker.polygon(remaining);
  return true;
}

}  // namespace swivel::raster
