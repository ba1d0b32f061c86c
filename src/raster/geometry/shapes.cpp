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

class ShapeMaker {
 public:
  ShapeMaker(const ShadedSegment& segment, uint32_t primitive, const ShapeOutput& out)
      : segment_(segment),
        state_(segment.state),
        provoking_(segment.clipVertices[segment.cornersOf(primitive)[0]]),
        out_(out),
        common_{.flags = provoking_.flags, .id = segment.ids[primitive]} {
    for (size_t corner = 0; corner < 3; ++corner) {
      common_.vertices[corner] = segment.screenVertices + segment.cornersOf(primitive)[corner] * segment.stride;
    }
  }

  void point(const ClippedVertex& center) {
    const auto half = int32_t(pointReach(state_.writesPointSize ? provoking_.pointSize : 1));
    Primitive primitive = interpolating(center, moved(center, 1, 0), moved(center, 0, 1));
    if (state_.fragmentKey.points) {
      const float step = float(kSubpixels) / float(2 * half);
      primitive.weights = {Plane{step, 0, 0.5F}, Plane{0, step, 0.5F}};
    }
    const int32_t left = center.x - half, right = center.x + half, top = center.y - half, bottom = center.y + half;
    add(primitive, {{{left, top}, {right, top}, {right, bottom}, {left, bottom}}}, flag::kFourCorners);
  }

  // Values vary only with the distance along the line ("Basic Line Segment Rasterization").
  void line(const ClippedVertex& a, const ClippedVertex& b) {
    if (a.x == b.x && a.y == b.y) return;
    Primitive primitive = interpolating(a, b, moved(a, a.y - b.y, b.x - a.x));
    outlineLine(state_, {a.x, a.y}, {b.x, b.y}, out_.stippleCounter,
                [&](const Quadrilateral& outline, const LineRectangle* rectangle) {
                  if (rectangle) {
                    primitive.rectangle = out_.memory.allocate(sizeof *rectangle);
                    *out_.memory.arena().at<LineRectangle>(primitive.rectangle) = *rectangle;
                  }
                  add(primitive, outline, flag::kFourCorners);
                });
  }

  void polygon(std::span<const ClippedVertex> corners) {
    double area = 0;
    for (size_t last = 2; last < corners.size(); ++last)
      area += crossProduct(corners[0], corners[last - 1], corners[last]);
    const RasterizationState& rasterization = state_.rasterization;
    const bool front = rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? area > 0 : area < 0;
    if (rasterization.cullMode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) return;
    if (!front) common_.flags |= flag::kBackFacing;
    if (rasterization.depthBias) bias_ = depthBiasOf(corners);

    for (size_t index = 0; index < corners.size(); ++index) {
      const ClippedVertex& next = corners[(index + 1) % corners.size()];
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
    // Planes are most precise near their origin, and depth precision is lowest far from the eye.
    std::array<ClippedVertex, 3> corners = {a, b, c};
    const auto farther = [](const ClippedVertex& p, const ClippedVertex& q) { return p.inverseW < q.inverseW; };
    std::rotate(corners.begin(), std::min_element(corners.begin(), corners.end(), farther), corners.end());
    add(interpolating(corners[0], corners[1], corners[2]), {{{a.x, a.y}, {b.x, b.y}, {c.x, c.y}, {a.x, a.y}}}, 0);
  }

  // Taken from the polygon's largest piece, whose slope is least disturbed by snapping.
  float depthBiasOf(std::span<const ClippedVertex> corners) const {
    const auto size = [&](size_t last) { return std::abs(crossProduct(corners[0], corners[last - 1], corners[last])); };
    size_t largest = 2;
    for (size_t last = 3; last < corners.size(); ++last) largest = size(last) > size(largest) ? last : largest;
    Primitive polygon = size(largest) > 0 ? interpolating(corners[0], corners[largest - 1], corners[largest]) : common_;
    polygon.depth.atOrigin = 0;
    for (const ClippedVertex& corner : corners) {
      polygon.greatestDepth = std::max(polygon.greatestDepth, float(std::abs(corner.depth)));
    }
    state_.biasDepth(polygon, segment_.parameters.depthBias);
    return polygon.depth.atOrigin;
  }

  // The planes through three corners that are not collinear.
  Primitive interpolating(const ClippedVertex& a, const ClippedVertex& b, const ClippedVertex& c) const {
    const double scale = kSubpixels / crossProduct(a, b, c);
    const auto plane = [&](auto valueAt) {
      const double toB = valueAt(b) - valueAt(a);
      const double toC = valueAt(c) - valueAt(a);
      return Plane{float((toB * (c.y - a.y) - toC * (b.y - a.y)) * scale),
                   float((toC * (b.x - a.x) - toB * (c.x - a.x)) * scale), float(valueAt(a))};
    };
    Primitive primitive = common_;
    primitive.originX = float(a.x) / kSubpixels;
    primitive.originY = float(a.y) / kSubpixels;
    primitive.inverseW = plane([](const ClippedVertex& corner) { return corner.inverseW; });
    primitive.weights = {plane([](const ClippedVertex& corner) { return corner.weights[0] * corner.inverseW; }),
                         plane([](const ClippedVertex& corner) { return corner.weights[1] * corner.inverseW; })};
    primitive.depth = plane([](const ClippedVertex& corner) { return corner.depth; });
    primitive.depth.atOrigin += bias_;
    return primitive;
  }

  void add(const Primitive& primitive, const Quadrilateral& corners, uint32_t flags) {
    const auto [left, right] = std::minmax({corners[0].x, corners[1].x, corners[2].x, corners[3].x});
    const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y, corners[3].y});
    const UprightRect touched = {left >> kSubpixelBits, top >> kSubpixelBits, (right >> kSubpixelBits) + 1,
                                 (bottom >> kSubpixelBits) + 1};
    const UprightRect bounds =
        touched.intersect(segment_.parameters.scissors->bounds[flag::viewportOf(primitive.flags)]);
    if (bounds.empty() || (primitive.flags & flag::kLayerMask) >= segment_.layers) return;

    const uint32_t offset = out_.memory.allocate(sizeof(Shape));
    Shape& shape = *out_.memory.arena().at<Shape>(offset);
    for (size_t index = 0; index < corners.size(); ++index) shape.corners[index] = {corners[index].x, corners[index].y};
    shape.primitive = primitive;
    constexpr uint32_t kNext = sizeof(ScreenVertex);
    out_.primitives.push_back({{offset, offset + kNext, offset + 2 * kNext},
                               primitive.id,
                               primitive.flags | flag::kShape | flags,
                               segment_.command,
                               uint16_t(bounds.left),
                               uint16_t(bounds.top),
                               uint16_t(bounds.right),
                               uint16_t(bounds.bottom)});
  }

  const ShadedSegment& segment_;
  const DrawState& state_;
  const ClipVertex& provoking_;
  const ShapeOutput& out_;
  // What all its shapes share.
  Primitive common_;
  float bias_ = 0;
};

}  // namespace

bool addShapes(const ShadedSegment& segment, uint32_t primitive, uint32_t corners, const ShapeOutput& out) {
  const std::span vertices(segment.cornersOf(primitive), corners);
  uint32_t allOutside = ~outcode::kGuardBand;
  for (const uint32_t vertex : vertices) allOutside &= segment.clipVertices[vertex].outcode;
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
