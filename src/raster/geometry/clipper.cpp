#include "raster/geometry/clipper.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace swivel::raster {
namespace {

constexpr int kMadeByClipping = -1;
constexpr std::array<std::array<double, 3>, 3> kWeightsOfVertex = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

struct ClipPoint {
  std::array<double, 4> position;
  std::array<double, 3> weights;
  // Which of the primitive's vertices it is.
  int vertex;
};

class Clipper {
 public:
  Clipper(const ShadedSegment& segment, std::span<const uint32_t> vertices)
      : vertices_(vertices), distances_(segment.clip.distances) {
    for (const uint32_t index : vertices) {
      const auto [x, y, z, w] = segment.clip.positions[index];
      points_[count_] = {{x, y, z, w}, kWeightsOfVertex[count_], int(count_)};
      corners_[count_] = &points_[count_];
      pointCount_ = ++count_;
      outcodes_ |= segment.clip.vertices[index].outcode;
    }
  }

  std::span<const ClipPoint* const> corners() const { return {corners_.data(), count_}; }

  // The planes always come in one order, so that adjacent primitives cut their shared edge at the same points.
  void clip(const DrawState& state, const ViewportTransform& viewport) {
    if ((outcodes_ & (outcode::kFirstClipDistance - 1)) != 0) clipToVolume(state, viewport);
    for (uint32_t index = 0; index < state.vertexKey.projection.clipDistances; ++index) {
      if (outcodes_ & (outcode::kFirstClipDistance << index)) {
        cut([&](const ClipPoint& point) { return clipDistance(point, index); });
      }
    }
  }

 private:
  void clipToVolume(const DrawState& state, const ViewportTransform& viewport) {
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
  }

  double clipDistance(const ClipPoint& point, uint32_t index) const {
    double distance = 0;
    // A line has no third vertex, though a NaN may have given it a weight.
    for (size_t vertex = 0; vertex < vertices_.size(); ++vertex) {
      if (point.weights[vertex] != 0) distance += point.weights[vertex] * distances_[vertices_[vertex]][index];
    }
    return distance;
  }

  // Always interpolates from the inside point, so that the result does not depend on the edge's direction.
  const ClipPoint* crossing(const ClipPoint& inside, const ClipPoint& outside, double in, double out) {
    const double t = in / (in - out);
    const auto mix = [t](double from, double to) { return from + t * (to - from); };
    ClipPoint& point = points_[pointCount_++];
    for (size_t axis = 0; axis < 4; ++axis) point.position[axis] = mix(inside.position[axis], outside.position[axis]);
    for (size_t vertex = 0; vertex < 3; ++vertex)
      point.weights[vertex] = mix(inside.weights[vertex], outside.weights[vertex]);
    point.vertex = kMadeByClipping;
    return &point;
  }

  template <typename Distance>
  void cut(Distance distanceOf) {
    std::array<double, ClippedPrimitive::kMaxCorners> distances;
    for (uint32_t index = 0; index < count_; ++index) distances[index] = distanceOf(*corners_[index]);
    if (std::all_of(distances.begin(), distances.begin() + count_, [](double distance) { return distance >= 0; }))
      return;

    const auto before = corners_;
    const uint32_t count = std::exchange(count_, 0);
    for (uint32_t index = 0; index < count && count_ < corners_.size(); ++index) {
      const uint32_t next = index + 1 < count ? index + 1 : 0;
      const bool inside = distances[index] >= 0;
      if (inside) corners_[count_++] = before[index];
      if ((next == 0 && vertices_.size() < 3) || inside == (distances[next] >= 0) || count_ == corners_.size())
        continue;
      const uint32_t in = inside ? index : next;
      const uint32_t out = inside ? next : index;
      corners_[count_++] = crossing(*before[in], *before[out], distances[in], distances[out]);
    }
  }

  std::span<const uint32_t> vertices_;
  const ClipDistances* distances_;
  uint32_t outcodes_ = 0;
  // Every point that has been a corner. Rounding may let a cut make more than two.
  std::array<ClipPoint, ClippedPrimitive::kMaxCorners * ClippedPrimitive::kMaxCorners> points_;
  uint32_t pointCount_ = 0;
  std::array<const ClipPoint*, ClippedPrimitive::kMaxCorners> corners_{};
  uint32_t count_ = 0;
};

bool canProject(const ClipPoint* point) {
  const auto& [x, y, z, w] = point->position;
  return w > 0 && std::isfinite(x + y + w);
}

ClippedVertex project(const ClipPoint& point, const ViewportTransform& viewport) {
  const auto& [x, y, z, w] = point.position;
  const auto snap = [](double offset) {
    return int32_t(std::lrint(std::clamp<double>(offset, -kGuardBand, kGuardBand)));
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
  assert(!vertices.empty() && vertices.size() <= 3);
  const auto keep = [&](uint32_t position, double weight1, double weight2) {
    const ScreenVertex& shaded = *arena.at<ScreenVertex>(segment.screenVertexOf(position));
    corners_[count_++] = {shaded.x, shaded.y, shaded.depth, shaded.inverseW, {weight1, weight2}};
  };
  uint32_t outcodes = 0;
  bool isFinite = true;
  for (const uint32_t position : vertices) {
    outcodes |= segment.clip.vertices[position].outcode;
    isFinite &= std::isfinite(segment.clip.positions[position][3]);
  }
  if ((outcodes & outcode::kNeedsClipping) == 0) {
    for (size_t corner = 0; isFinite && corner < vertices.size(); ++corner)
      keep(vertices[corner], kWeightsOfVertex[corner][1], kWeightsOfVertex[corner][2]);
    return;
  }

  const ViewportTransform& viewport =
      segment.parameters.uniforms->viewports[flag::viewportOf(segment.clip.vertices[vertices[0]].flags)];
  Clipper clipper(segment, vertices);
  clipper.clip(segment.state, viewport);
  if (!std::ranges::all_of(clipper.corners(), canProject)) return;
  for (const ClipPoint* corner : clipper.corners()) {
    const ClipPoint& point = *corner;
    // A vertex that survives stays exactly where unclipped neighbours have it.
    if (point.vertex != kMadeByClipping &&
        (segment.clip.vertices[vertices[point.vertex]].outcode & outcode::kGuardBand) == 0) {
      keep(vertices[point.vertex], point.weights[1], point.weights[2]);
    } else {
      corners_[count_++] = project(point, viewport);
    }
  }
}

}  // namespace swivel::raster
