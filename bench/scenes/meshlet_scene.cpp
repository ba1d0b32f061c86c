// The knot of the `mesh` scene, as an engine with mesh shaders draws it.
#include <algorithm>
#include <cmath>
#include <span>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"

namespace swivel::bench {
namespace {

// As in shaders/meshlet.glsl.
constexpr uint32_t kMeshletsPerTask = 32;
struct Meshlet {
  Vec3 center;
  float radius = 0;
  Vec3 coneAxis;
  // The sine of the greatest angle between a normal and the axis.
  float coneCutoff = 0;
  uint32_t firstVertex = 0, firstTriangle = 0, vertexCount = 0, triangleCount = 0;
};

// A parametric surface, in tiles of 8x8 vertices.
class Meshlets {
 public:
  Meshlets(Mesh surface, uint32_t columns) : mesh(std::move(surface)), columns_(columns) {
    const auto rows = uint32_t(mesh.indices.size() / 6 / columns);
    for (uint32_t top = 0; top < rows; top += kCells) {
      for (uint32_t left = 0; left < columns; left += kCells)
        addTile(left, top, std::min(left + kCells, columns), std::min(top + kCells, rows));
    }
  }

  Mesh mesh;
  std::vector<Meshlet> meshlets;
  std::vector<uint32_t> vertexIndices;
  std::vector<uint32_t> triangles;

 private:
  static constexpr uint32_t kCells = 7;

  void addTile(uint32_t left, uint32_t top, uint32_t right, uint32_t bottom) {
    Meshlet meshlet{.firstVertex = countOf(vertexIndices), .firstTriangle = countOf(triangles)};
    std::vector<Vec3> normals;
    for (uint32_t row = top; row < bottom; ++row) {
      for (uint32_t triangle = 2 * (row * columns_ + left); triangle < 2 * (row * columns_ + right); ++triangle)
        normals.push_back(addTriangle(meshlet, &mesh.indices[3 * size_t{triangle}]));
    }
    meshlet.vertexCount = countOf(vertexIndices) - meshlet.firstVertex;
    meshlet.triangleCount = countOf(normals);
    bound(meshlet, normals);
    meshlets.push_back(meshlet);
  }

  // Gives its normal.
  Vec3 addTriangle(const Meshlet& meshlet, const uint32_t* corners) {
    uint32_t packed = 0;
    for (uint32_t corner = 0; corner < 3; ++corner) {
      const auto first = vertexIndices.begin() + meshlet.firstVertex;
      const auto slot = uint32_t(std::find(first, vertexIndices.end(), corners[corner]) - first);
      if (meshlet.firstVertex + slot == vertexIndices.size()) vertexIndices.push_back(corners[corner]);
      packed |= slot << 8 * corner;
    }
    triangles.push_back(packed);
    const auto at = [&](uint32_t corner) { return mesh.vertices[corners[corner]].position; };
    return normalize(cross(at(1) - at(0), at(2) - at(0)));
  }

  void bound(Meshlet& meshlet, const std::vector<Vec3>& normals) const {
    const std::span own = std::span(vertexIndices).subspan(meshlet.firstVertex);
    for (const uint32_t index : own)
      meshlet.center = meshlet.center + mesh.vertices[index].position * (1 / float(own.size()));
    for (const uint32_t index : own) {
      const Vec3 away = mesh.vertices[index].position - meshlet.center;
      meshlet.radius = std::max(meshlet.radius, std::sqrt(dot(away, away)));
    }
    for (const Vec3 normal : normals) meshlet.coneAxis = meshlet.coneAxis + normal;
    meshlet.coneAxis = normalize(meshlet.coneAxis);
    float leastCosine = 1;
    for (const Vec3 normal : normals) leastCosine = std::min(leastCosine, dot(normal, meshlet.coneAxis));
    meshlet.coneCutoff = leastCosine > 0 ? std::sqrt(1 - leastCosine * leastCosine) : 1;
  }

  uint32_t columns_;
};

class MeshletKnot : public DrawnScene {
 public:
  MeshletKnot(const Setup& setup, const Meshlets& knot)
      : DrawnScene(setup, setup.sized(kFullHd)),
        tasks_((countOf(knot.meshlets) + kMeshletsPerTask - 1) / kMeshletsPerTask),
        meshlets_(device_, knot.meshlets),
        vertices_(device_, knot.mesh.vertices),
        vertexIndices_(device_, knot.vertexIndices),
        triangles_(device_, knot.triangles) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    pipeline_.push(commands, viewFrom({0, 6.5F, 7.5F}, {0, -0.5F, 0}, 0.66F));
    SWIVEL_COMMAND(device_, vkCmdDrawMeshTasksEXT)(commands, tasks_, 1, 1);
    vkCmdEndRenderPass(commands);
  }

  uint32_t tasks_;
  Buffer meshlets_, vertices_, vertexIndices_, triangles_;
  DescriptorSet set_{
      device_,
      {storageBuffer(meshlets_), storageBuffer(vertices_), storageBuffer(vertexIndices_), storageBuffer(triangles_)}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline pipeline_{device_,
                     pass_,
                     {.fragment = kLitFrag,
                      .sets = {&set_},
                      .raster = kCullBack,
                      .depthStencil = kDepthLess,
                      .task = kMeshletTask,
                      .mesh = kMeshletMesh}};
};

}  // namespace

std::unique_ptr<Scene> makeMeshlets(const Setup& setup) {
  const uint32_t sides = setup.small ? 35 : 98;
  return std::make_unique<MeshletKnot>(setup, Meshlets(trefoil(setup.count(500'000) / 2 / sides, sides), sides));
}

}  // namespace swivel::bench
