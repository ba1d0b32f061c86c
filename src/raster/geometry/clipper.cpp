#include "raster/geometry/clipper.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace swivel::raster {
namespace {

constexpr int kMadeByClipping = -1;

struct ClipPoint {
  std::array<double, 4> position;
  std::array<double, 3> weights;
  // Which of the primitive's vertices it is.
  int vertex;
};

class Clipper {
 public:
  Clipper(const ShadedSegment& segment, std::span<const uint32_t> vertices) : closed_(vertices.size() == 3) {
    for (const uint32_t index : vertices) {
      const ClipVertex& vertex = *(vertices_[count_] = &segment.clipVertices[index]);
      ClipPoint& point = points_[count_];
      point = {{vertex.position[0], vertex.position[1], vertex.position[2], vertex.position[3]}, {}, int(count_)};
      point.weights[count_++] = 1;
      outcodes_ |= vertex.outcode;
    }
  }

  std::span<const ClipPoint> points() const { return {points_.data(), count_}; }

  // The planes always come in one order, so that adjacent primitives cut their shared edge at the same points.
  void clip(const DrawState& state, const ViewportTransform& viewport) {
    if ((outcodes_ & outcode::kNeedsClipping) == 0) return;
    if (state.rasterization.clipsDepth()) {
      cut([](const ClipPoint& point) { return point.position[2]; });
      cut([](const ClipPoint& point) { return point.position[3] - point.position[2]; });
    }
    for (const double side : {-1.0, 1.0}) {
      cut([&](const ClipPoint& point) {
        return kGuardBand * point.position[3] + side * viewport.scaleX * point.position[0];
      });
      cut([&](const ClipPoint& point) {
        return kGuardBand * point.position[3] + side * viewport.scaleY * point.position[1];
      });
    }
    for (uint32_t index = 0; index < state.vertexKey.projection.clipDistances; ++index) {
      if (outcodes_ & (outcode::kFirstClipDistance << index)) {
        cut([&](const ClipPoint& point) { return clipDistance(point, index); });
      }
    }
  }

 private:
  double clipDistance(const ClipPoint& point, uint32_t index) const {
    double distance = 0;
    // A line has no third vertex, though a NaN may have given it a weight.
    for (size_t vertex = 0; vertex < 3 && vertices_[vertex]; ++vertex) {
      if (point.weights[vertex] != 0) distance += point.weights[vertex] * vertices_[vertex]->clipDistances[index];
    }
    return distance;
  }

  // Always interpolates from the inside point, so that the result does not depend on the edge's direction.
  static ClipPoint crossing(const ClipPoint& inside, const ClipPoint& outside, double in, double out) {
    const double t = in / (in - out);
    ClipPoint point = inside;
    for (size_t axis = 0; axis < 4; ++axis)
      point.position[axis] += t * (outside.position[axis] - inside.position[axis]);
    for (size_t vertex = 0; vertex < 3; ++vertex) {
      point.weights[vertex] += t * (outside.weights[vertex] - inside.weights[vertex]);
    }
    point.vertex = kMadeByClipping;
    return point;
  }

  template <typename Distance>
  void cut(Distance distanceOf) {
    std::array<double, ClippedPrimitive::kMaxCorners> distances;
    for (uint32_t index = 0; index < count_; ++index) distances[index] = distanceOf(points_[index]);
    if (std::all_of(distances.begin(), distances.begin() + count_, [](double distance) { return distance >= 0; }))
      return;

    const auto before = points_;
    const uint32_t count = std::exchange(count_, 0);
    const auto keep = [&](const ClipPoint& point) {
      if (count_ < points_.size()) points_[count_++] = point;
    };
    for (uint32_t index = 0; index < count; ++index) {
      const uint32_t next = (index + 1) % count;
      const bool inside = distances[index] >= 0;
      if (inside) keep(before[index]);
      if ((next == 0 && !closed_) || inside == (distances[next] >= 0)) continue;
      const uint32_t in = inside ? index : next;
      const uint32_t out = inside ? next : index;
      keep(crossing(before[in], before[out], distances[in], distances[out]));
    }
  }

  bool closed_;
  std::array<const ClipVertex*, 3> vertices_{};
  uint32_t outcodes_ = 0;
  std::array<ClipPoint, ClippedPrimitive::kMaxCorners> points_;
  uint32_t count_ = 0;
};

bool canProject(const ClipPoint& point) {
  const auto& [x, y, z, w] = point.position;
  return w > 0 && std::isfinite(x + y + w);
}

ClippedVertex project(const ClipPoint& point, const ViewportTransform& viewport) {
  const auto& [x, y, z, w] = point.position;
  const auto snap = [](double offset) {
    return int32_t(std::nearbyint(std::clamp<double>(offset, -kGuardBand, kGuardBand)));
  };
  return {snap(x / w * viewport.scaleX) + viewport.centerX,
          snap(y / w * viewport.scaleY) + viewport.centerY,
          z / w * viewport.depthScale + viewport.depthOffset,
          1 / w,
          {point.weights[1], point.weights[2]}};
}

}  // namespace

ClippedPrimitive::ClippedPrimitive(const ShadedSegment& segment, const Arena& arena,
                                   std::span<const uint32_t> vertices) {
  const ViewportTransform& viewport =
      segment.parameters.uniforms->viewports[flag::viewportOf(segment.clipVertices[vertices[0]].flags)];
  assert(!vertices.empty() && vertices.size() <= 3);
  Clipper clipper(segment, vertices);
  clipper.clip(segment.state, viewport);
  if (!std::all_of(clipper.points().begin(), clipper.points().end(), canProject)) return;

  for (const ClipPoint& point : clipper.points()) {
    ClippedVertex& corner = corners_[count_++] = project(point, viewport);
    if (point.vertex == kMadeByClipping) continue;
    // A vertex that survives stays exactly where unclipped neighbours have it.
    const uint32_t index = vertices[point.vertex];
    if (segment.clipVertices[index].outcode & outcode::kGuardBand) continue;
    const ScreenVertex& shaded = *arena.at<ScreenVertex>(segment.screenVertices + index * segment.stride);
    corner = {shaded.x, shaded.y, shaded.depth, shaded.inverseW, corner.weights};
  }
}

}  // namespace swivel::raster
