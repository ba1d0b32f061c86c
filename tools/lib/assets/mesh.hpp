#pragma once

#include "tools/lib/assets/linear.hpp"
#include "tools/lib/client/buffer.hpp"

namespace swivel::assets {

struct Vertex {
  Vec3 position;
  Vec3 normal;
  Vec2 uv;
};

inline const std::vector<VkFormat> kVertexAttributes = {VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT,
                                                        VK_FORMAT_R32G32_SFLOAT};

// An indexed triangle list. Front faces are counter-clockwise.
struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
};

// Samples a surface over the unit square, with two triangles a cell. Seen from its front, u runs right and v up.
Mesh parametricSurface(uint32_t columns, uint32_t rows, FunctionRef<Vec3(float u, float v)> position);

// Spins a profile of (radius, height) points, listed upwards, around the y axis.
Mesh lathe(uint32_t sides, const std::vector<Vec2>& profile);
Mesh sphere(uint32_t sides);
// A square on y = 0 that faces up.
Mesh ground(float halfSize);
// A knotted tube, about 3 units in radius.
Mesh trefoil(uint32_t segments, uint32_t sides);

// A mesh in a device's memory.
class Model {
 public:
  Model(const client::Device& device, const Mesh& mesh);
  void draw(VkCommandBuffer commands, uint32_t instances = 1) const;

 private:
  client::Buffer vertices_;
  client::Buffer indices_;
};

}  // namespace swivel::assets
