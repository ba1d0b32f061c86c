// The scene of the benchmarks of rays: a knot above a floor. shaders/knot_rays.comp has the same camera and light.
#pragma once

#include "tools/lib/assets/mesh.hpp"

namespace swivel::bench {

inline constexpr uint32_t kKnotTriangles = 500'000;
inline constexpr VkExtent2D kRayExtent{1280, 720};

inline assets::Mesh knotOnFloor(uint32_t triangles) {
  const auto sides = uint32_t(std::sqrt(float(triangles) / 50));
  assets::Mesh mesh = assets::trefoil(triangles / 2 / sides, sides);
  assets::Mesh floor = assets::ground(40);
  for (const uint32_t index : floor.indices) mesh.indices.push_back(uint32_t(mesh.vertices.size()) + index);
  for (assets::Vertex& vertex : floor.vertices) {
    vertex.position.y = -3.7F;
    mesh.vertices.push_back(vertex);
  }
  return mesh;
}

}  // namespace swivel::bench
