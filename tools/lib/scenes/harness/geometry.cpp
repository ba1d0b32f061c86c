#include "tools/lib/scenes/harness/geometry.hpp"

#include "tools/lib/assets/paint.hpp"

namespace swivel::render {
namespace {

using assets::random;

Vec4 tintOf(uint32_t index, uint32_t seed) {
  return {random(4 * index, ~seed), random(4 * index + 1, ~seed), random(4 * index + 2, ~seed),
          0.2F + 0.7F * random(4 * index + 3, ~seed)};
}

}  // namespace

Vertices scatter(const Scatter& scatter) {
  Vertices vertices;
  for (uint32_t index = 0; index < scatter.count; ++index) {
    const auto between = [&](float low, float high, uint32_t item, uint32_t field) {
      return std::lerp(low, high, random(8 * item + field, scatter.seed));
    };
    const auto coordinate = [&](uint32_t axis) {
      const float room = scatter.reach - scatter.spread;
      return between(-room, room, index / 3, axis) + between(-scatter.spread, scatter.spread, index, 2 + axis);
    };
    const float z = between(scatter.nearest, scatter.farthest, index, 4);
    const float w = between(scatter.leastW, scatter.greatestW, index, 5);
    const float size = std::fabs(w);
    vertices.push_back({{coordinate(0) * size, coordinate(1) * size, z * w, w}, tintOf(index, scatter.seed)});
  }
  return vertices;
}

Vertices lattice(uint32_t count, uint32_t seed) {
  Vertices vertices;
  for (uint32_t index = 0; index < count; ++index) {
    const auto coordinate = [&](uint32_t axis) { return (std::floor(16 * random(2 * index + axis, seed)) - 7.5F) / 8; };
    vertices.push_back({{coordinate(0), coordinate(1), 0.5F, 1}, tintOf(index, seed)});
  }
  return vertices;
}

Vertices fullFrame() {
  return {{{-1, -1, 0, 1}, {0, 0, 1, 1}}, {{3, -1, 1, 1}, {2, 0, 0, 1}}, {{-1, 3, 0.5F, 1}, {0, 2, 0, 1}}};
}

Vertices receding() {
  const Vertex nearLeft{{-1.3F, 0.8F, 0.1F, 1}, {0, 0, 1, 1}};
  const Vertex nearRight{{1.1F, 1.1F, 0.1F, 1}, {1, 0, 0, 1}};
  const Vertex farLeft{{-3.9F, -5.4F, 5, 6}, {0, 1, 0, 1}};
  const Vertex farRight{{5.1F, -4.3F, 5, 6}, {1, 1, 1, 1}};
  return {nearLeft, nearRight, farLeft, farLeft, nearRight, farRight};
}

}  // namespace swivel::render
