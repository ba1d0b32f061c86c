// Integer points, extents and rectangles, tagged with their space so that mixing spaces does not compile.
#pragma once

#include <cstdint>

namespace swivel {

// The space that the application thinks in.
struct Upright;
// The space of an image's memory.
struct Native;

template <typename Space>
struct Point {
  int32_t x = 0;
  int32_t y = 0;
  bool operator==(const Point&) const = default;
};

template <typename Space>
struct Extent {
  int32_t width = 0;
  int32_t height = 0;
  bool operator==(const Extent&) const = default;
};

// Half-open: it holds left <= x < right and top <= y < bottom.
template <typename Space>
struct Rect {
  int32_t left = 0;
  int32_t top = 0;
  int32_t right = 0;
  int32_t bottom = 0;

  static constexpr Rect of(Point<Space> origin, Extent<Space> extent) {
    return {origin.x, origin.y, origin.x + extent.width, origin.y + extent.height};
  }
  constexpr int32_t width() const { return right - left; }
  constexpr int32_t height() const { return bottom - top; }
  constexpr bool empty() const { return right <= left || bottom <= top; }
  constexpr bool contains(const Rect& other) const { return intersect(other) == other; }
  constexpr Rect intersect(const Rect& other) const {
    return {left > other.left ? left : other.left, top > other.top ? top : other.top,
            right < other.right ? right : other.right, bottom < other.bottom ? bottom : other.bottom};
  }
  bool operator==(const Rect&) const = default;
};

using UprightPoint = Point<Upright>;
using UprightExtent = Extent<Upright>;
using UprightRect = Rect<Upright>;
using NativePoint = Point<Native>;
using NativeExtent = Extent<Native>;
using NativeRect = Rect<Native>;

template <typename T>
constexpr T divideRoundingUp(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <typename T>
constexpr T alignUp(T value, T alignment) {
  return divideRoundingUp(value, alignment) * alignment;
}

}  // namespace swivel
