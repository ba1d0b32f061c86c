// Clips to the near and far planes, the guard band and the clip distances ("Primitive Clipping").
#pragma once

#include <span>

#include "raster/arena.hpp"
#include "raster/geometry/shaded_segment.hpp"

namespace swivel::raster {

// A vertex of a clipped primitive. Attributes are not clipped: they follow from the weights.
struct ClippedVertex {
  // In subpixels.
  int32_t x;
  int32_t y;
  double depth;
  double inverseW;
  // The barycentric weights of the primitive's vertices 1 and 2.
  std::array<double, 2> weights;
};

class ClippedPrimitive {
 public:
  // Each plane adds at most one corner.
  static constexpr uint32_t kMaxCorners = 3 + 6 + kMaxClipAndCullDistances;

  // `vertices` are the one, two or three of a primitive, as positions in the segment. The result may be empty.
  ClippedPrimitive(const ShadedSegment& segment, const Arena& arena, std::span<const uint32_t> vertices);

  std::span<const ClippedVertex> corners() const { return {corners_.data(), count_}; }

 private:
  std::array<ClippedVertex, kMaxCorners> corners_;
  uint32_t count_ = 0;
};

}  // namespace swivel::raster
