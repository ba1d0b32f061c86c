#include "tools/lib/assets/mesh.hpp"

#include <algorithm>

namespace swivel::assets {
namespace {

Vec3 aroundY(float turns, float radius, float height) {
  return {radius * std::sin(2 * kPi * turns), height, radius * std::cos(2 * kPi * turns)};
}

Vec3 trefoilAxis(float turns) {
  const float angle = 2 * kPi * turns;
  return {std::sin(angle) + 2 * std::sin(2 * angle), std::cos(angle) - 2 * std::cos(2 * angle), -std::sin(3 * angle)};
}

}  // namespace

Mesh parametricSurface(uint32_t columns, uint32_t rows, FunctionRef<Vec3(float, float)> position) {
  constexpr float kStep = 1.0F / 2048;
  Mesh mesh;
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column <= columns; ++column) {
      const float u = float(column) / float(columns);
      const float v = float(row) / float(rows);
      const Vec3 across = position(u + kStep, v) - position(u - kStep, v);
      const Vec3 up = position(u, v + kStep) - position(u, v - kStep);
      mesh.vertices.push_back({position(u, v), normalize(cross(across, up)), {u, v}});
      if (row == rows || column == columns) continue;
      const uint32_t here = row * (columns + 1) + column;
      const uint32_t above = here + columns + 1;
      mesh.indices.insert(mesh.indices.end(), {here, here + 1, above, above, here + 1, above + 1});
    }
  }
  return mesh;
}

Mesh lathe(uint32_t sides, const std::vector<Vec2>& profile) {
  const int spans = int(profile.size()) - 1;
  return parametricSurface(sides, spans, [&](float u, float v) {
    const int span = std::clamp(int(v * float(spans)), 0, spans - 1);
    return mix(aroundY(u, profile[span].x, profile[span].y), aroundY(u, profile[span + 1].x, profile[span + 1].y),
               v * float(spans) - float(span));
  });
}

Mesh sphere(uint32_t sides) {
  Mesh mesh = parametricSurface(sides, sides / 2,
                                [](float u, float v) { return aroundY(u, std::sin(kPi * v), -std::cos(kPi * v)); });
  for (Vertex& vertex : mesh.vertices) vertex.normal = vertex.position;
  return mesh;
}

Mesh ground(float halfSize) {
  return parametricSurface(1, 1, [&](float u, float v) { return Vec3{2 * u - 1, 0, 1 - 2 * v} * halfSize; });
}

Mesh trefoil(uint32_t segments, uint32_t sides) {
  return parametricSurface(sides, segments, [](float u, float v) {
    const Vec3 along = normalize(trefoilAxis(v + 0.002F) - trefoilAxis(v - 0.002F));
    const Vec3 side = normalize(cross(along, {0, 0, 1}));
    const Vec3 outward = side * std::cos(2 * kPi * u) + cross(along, side) * std::sin(2 * kPi * u);
    return trefoilAxis(v) + outward * (0.62F + 0.03F * std::sin(2 * kPi * (6 * u + 40 * v)));
  });
}

Model::Model(const client::Device& device, const Mesh& mesh)
    : vertices_(device, mesh.vertices), indices_(device, mesh.indices) {}

void Model::draw(VkCommandBuffer commands, uint32_t instances) const {
  vertices_.bindAsVertices(commands);
  vkCmdBindIndexBuffer(commands, indices_, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, indices_.size() / sizeof(uint32_t), instances, 0, 0, 0);
}

}  // namespace swivel::assets
