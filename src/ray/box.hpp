// Axis-aligned boxes for the builder. Every CPU level has these vectors, so it needs no kernels.
#pragma once

#include <algorithm>
#include <limits>

namespace swivel::ray {

// x, y, z, and a lane that does not count.
using Point = float __attribute__((vector_size(16)));

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();

inline Point pointOf(float value) { return Point{value, value, value, value}; }
// Both give `b` where `a` is NaN.
inline Point lower(Point a, Point b) { return a < b ? a : b; }
inline Point higher(Point a, Point b) { return a > b ? a : b; }
inline Point absolute(Point point) { return higher(-point, point); }
inline float highestOf(Point point) { return std::max({point[0], point[1], point[2]}); }

struct Box {
  Point low = pointOf(kInfinity);
  Point high = pointOf(-kInfinity);

  void add(const Box& other) {
    low = lower(low, other.low);
    high = higher(high, other.high);
  }
  // Also if it holds a NaN.
  bool isEmpty() const { return !(low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2]); }
  float halfArea() const {
    const Point size = high - low;
    const Point faces = size * __builtin_shufflevector(size, size, 1, 2, 0, 3);
    return faces[0] + faces[1] + faces[2];
  }
  Box clamped(float limit) const {
    const auto clamp = [&](Point point) { return higher(lower(point, pointOf(limit)), pointOf(-limit)); };
    return {clamp(low), clamp(high)};
  }
};

}  // namespace swivel::ray
