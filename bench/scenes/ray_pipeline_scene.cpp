// A ray tracing pipeline: knots and balls of five materials on a tiled floor, with shadows and up to four bounces.
#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"
#include "tools/lib/client/acceleration_structure.hpp"
#include "tools/lib/client/shader_tables.hpp"

namespace swivel::bench {
namespace {

enum Group : uint32_t { kCamera, kSky, kSun, kFloor, kMatte, kMetal, kSlotted, kBall };

constexpr uint32_t kSide = 5;
// Of the objects, which stand on a square grid.
constexpr Group materialOf(uint32_t object) { return Group(kMatte + (object + object / kSide) % 4); }

class RayPipeline : public Scene {
 public:
  explicit RayPipeline(const Setup& setup)
      : device_(setup.device),
        target_(device_, {.extent = scaled({1280, 720}, setup.scale),
                          .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}) {
    for (const AccelerationStructure* structure : {&knot_, &floor_, &ball_, &world_})
      device_.run([&](VkCommandBuffer commands) { structure->build(commands); });
  }

  void frame() override {
    device_.run([&](VkCommandBuffer commands) {
      pipeline_.bind(commands);
      tables_.trace(commands, {target_.extent().width, target_.extent().height, 1});
    });
  }

  Picture picture() const override { return target_.readBack(); }

 private:
  // Each has a shader record of its own.
  std::vector<VkAccelerationStructureInstanceKHR> instances() const {
    std::vector all = {floor_.instance()};
    for (uint32_t object = 0; object < kSide * kSide; ++object) {
      const bool isBall = materialOf(object) == kBall;
      const float size = isBall ? 1.6F : 0.6F;
      const float sine = size * std::sin(float(object));
      const float cosine = size * std::cos(float(object));
      const auto placeOf = [](uint32_t step) { return 4.5F * (float(step) - (kSide - 1) / 2.0F); };
      all.push_back((isBall ? ball_ : knot_)
                        .instance({{{cosine, 0, sine, placeOf(object % kSide)},
                                    {0, size, 0, 1.9F},
                                    {-sine, 0, cosine, placeOf(object / kSide)}}}));
      all.back().instanceShaderBindingTableRecordOffset = 1 + object;
      if (materialOf(object) == kSlotted) all.back().flags = VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR;
    }
    return all;
  }

  static ShaderRecords records() {
    ShaderRecords records{.miss = {{kSky}, {kSun}}, .hit = {{kFloor, {0.7F, 0.7F, 0.65F, 0.5F}}}};
    for (uint32_t object = 0; object < kSide * kSide; ++object) {
      const auto channel = [&](uint32_t seed) { return 0.3F + 0.7F * random(object, seed); };
      records.hit.push_back({materialOf(object), {channel(1), channel(2), channel(3), 0.7F}});
    }
    return records;
  }

  const Device& device_;
  Image target_;
  Mesh knotMesh_ = trefoil(512, 24);
  Mesh floorMesh_ = ground(40);
  Buffer knotVertices_{device_, knotMesh_.vertices, kBuildInputUsage};
  Buffer knotIndices_{device_, knotMesh_.indices, kBuildInputUsage};
  Buffer floorVertices_{device_, floorMesh_.vertices, kBuildInputUsage};
  Buffer floorIndices_{device_, floorMesh_.indices, kBuildInputUsage};
  Buffer box_{device_, std::vector<VkAabbPositionsKHR>{{-1, -1, -1, 1, 1, 1}}, kBuildInputUsage};
  AccelerationStructure knot_{device_, {triangleGeometry(device_, knotVertices_, sizeof(Vertex), &knotIndices_)}};
  AccelerationStructure floor_{device_, {triangleGeometry(device_, floorVertices_, sizeof(Vertex), &floorIndices_)}};
  AccelerationStructure ball_{device_, {boxGeometry(device_, box_, VK_GEOMETRY_OPAQUE_BIT_KHR)}};
  Buffer instances_{device_, instances(), kBuildInputUsage};
  AccelerationStructure world_{device_, {instanceGeometry(device_, instances_)}};
  DescriptorSet set_{
      device_,
      {world_.descriptor(), storageImage(target_.view()), storageBuffer(knotVertices_), storageBuffer(knotIndices_)}};
  Pipeline pipeline_{
      device_,
      RayTracingPipelineInfo{.groups = {{.generation = kRayPipelineRgen},
                                        {.miss = kRayPipelineSkyRmiss},
                                        {.miss = kRayPipelineSunRmiss},
                                        {.closestHit = kRayPipelineFloorRchit},
                                        {.closestHit = kRayPipelineMatteRchit},
                                        {.closestHit = kRayPipelineMetalRchit},
                                        {.closestHit = kRayPipelineMatteRchit, .anyHit = kRayPipelineSlotsRahit},
                                        {.closestHit = kRayPipelineBallRchit, .intersection = kRayPipelineBallRint}},
                             .sets = {&set_},
                             .recursionDepth = 2}};
  ShaderTables tables_{device_, pipeline_, records()};
};

}  // namespace

std::unique_ptr<Scene> makeRayPipeline(const Setup& setup) { return std::make_unique<RayPipeline>(setup); }

}  // namespace swivel::bench
