// Reads primitives, and bounds them.
#pragma once

#include <atomic>

#include "ray/box.hpp"
#include "ray/geometry.hpp"

namespace swivel::ray {

using Triangle = std::array<Point, 3>;

// Of any vertex format.
Point decodeVertex(const image::FormatInfo& format, const std::byte* vertex);
Point transformed(const std::byte* transform, Point point);

// The triangle test rounds each vertex in proportion to its distance along the ray, so it may find a hit just outside
// the exact bounds. These hold every such hit, and no ray that touches `box` only grazes them.
inline Box padded(const Box& box) {
  if (box.isEmpty()) return {};
  const auto [low, high] = box.clamped(0x1p126F);
  const float common = highestOf(high - low) * 0x1p-20F + 0x1p-60F;
  const Point margin = higher(absolute(low), absolute(high)) * 0x1p-22F + common;
  return {low - margin, high + margin};
}

// An inactive triangle has a NaN as its first coordinate. Sets `strays` if an index is out of range.
[[gnu::always_inline]] inline Triangle triangleOf(const Geometry& geometry, uint32_t primitive,
                                                  std::atomic<bool>& strays) {
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  constexpr Triangle kInactive{Point{kNan}};
  const image::FormatInfo& format = *geometry.vertexFormat;
  const bool isPlain = format.format == VK_FORMAT_R32G32B32_SFLOAT || format.format == VK_FORMAT_R32G32B32A32_SFLOAT;
  Triangle triangle;
#pragma GCC unroll 3
  for (size_t corner = 0; corner < triangle.size(); ++corner) {
    const uint32_t index = geometry.vertexOf(size_t{3} * primitive + corner);
    if (index >= geometry.elementCount) {
      strays.store(true, std::memory_order_relaxed);
      return kInactive;
    }
    const std::byte* vertex = geometry.elements + index * geometry.stride;
    const auto coordinate = [&](size_t axis) {
      float value;
      std::memcpy(&value, vertex + axis * sizeof value, sizeof value);
      return value;
    };
    const Point point = isPlain ? Point{coordinate(0), coordinate(1), coordinate(2)} : decodeVertex(format, vertex);
    triangle[corner] = geometry.transform ? transformed(geometry.transform, point) : point;
  }
  const Point sum = triangle[0] + triangle[1] + triangle[2];
  const float total = sum[0] + sum[1] + sum[2];
  return total == total ? triangle : kInactive;
}

inline bool isActive(const Triangle& triangle) { return triangle[0][0] == triangle[0][0]; }

inline Box exactBoundsOf(const Triangle& triangle) {
  return {lower(lower(triangle[0], triangle[1]), triangle[2]), higher(higher(triangle[0], triangle[1]), triangle[2])};
}

// As the application gave it.
Box boxOf(const Geometry& geometry, uint32_t primitive);

Instance instanceOf(const Geometry& geometry, uint32_t index);
// In the world. They are empty if the instance has nothing to hit.
Box boundsOf(const Geometry::InstanceSource& instance);

inline Box boundsOf(const Node& node, uint32_t slot) {
  const auto& planes = node.planes;
  return {Point{planes[0][slot], planes[1][slot], planes[2][slot]},
          Point{planes[3][slot], planes[4][slot], planes[5][slot]}};
}

inline void setBounds(Node& node, uint32_t slot, const Box& box) {
  for (uint32_t axis = 0; axis < 3; ++axis) {
    node.planes[axis][slot] = box.low[axis];
    node.planes[3 + axis][slot] = box.high[axis];
  }
}

}  // namespace swivel::ray
