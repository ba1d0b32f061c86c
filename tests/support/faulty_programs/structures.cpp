// Builds of acceleration structures that nothing orders with their inputs, with each other or with rays.
#include "tests/support/faulty_programs/rig.hpp"
#include "tools/lib/client/acceleration_structure.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr VkPipelineStageFlags kBuildStage = VK_PIPELINE_STAGE_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
constexpr Scope kBuildWrite{kBuildStage, VK_ACCESS_ACCELERATION_STRUCTURE_WRITE_BIT_KHR};
constexpr Scope kBuildRead{kBuildStage, VK_ACCESS_ACCELERATION_STRUCTURE_READ_BIT_KHR};
constexpr Scope kTrace{VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_ACCELERATION_STRUCTURE_READ_BIT_KHR};

enum class Fault : uint8_t { None, Upload, Bottom, Top, Rebuild };

void buildAndTrace(Fault fault) {
  DeviceOptions options{.extensions = structureExtensions()};
  options.extensions.push_back(VK_KHR_RAY_QUERY_EXTENSION_NAME);
  Rig rig(options);
  const std::array<float, 9> corners{-1, -1, 1, 1, -1, 1, 0, 1, 1};
  const Buffer vertices(rig, sizeof corners, kBuildInputUsage), result(rig, 64);
  const AccelerationStructure bottom(rig, {triangleGeometry(rig, vertices)});
  const Buffer instances(rig, std::vector{bottom.instance()}, kBuildInputUsage);
  const AccelerationStructure top(rig, {instanceGeometry(rig, instances)});
  rig.name(bottom.buffer(), "mesh");
  rig.name(top.buffer(), "scene");
  const DescriptorSet set(rig, {top.descriptor(), storageBuffer(result)});
  const Pipeline trace = rig.compute(set, R"(
      #extension GL_EXT_ray_query : require
      layout(binding = 0) uniform accelerationStructureEXT scene;
      layout(binding = 1) writeonly buffer Out { uint to[]; };)",
                                     R"(
      rayQueryEXT query;
      rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0), 0, vec3(0, 0, 1), 9);
      rayQueryProceedEXT(query);
      to[i] = rayQueryGetIntersectionTypeEXT(query, true);)");

  vkCmdUpdateBuffer(rig.commands(), vertices, 0, sizeof corners, &corners);
  rig.barrier(kTransferWrite, fault == Fault::Upload ? kBuildRead : Scope{kBuildStage, VK_ACCESS_SHADER_READ_BIT});
  bottom.build(rig.commands());
  if (fault != Fault::Bottom) rig.barrier(kBuildWrite, kBuildRead);
  top.build(rig.commands());
  rig.barrier(kBuildWrite, fault == Fault::Top ? kComputeRead : kTrace);
  rig.dispatch(trace);
  rig.barrier({fault == Fault::Rebuild ? kBuildStage : kTrace.stages}, kBuildWrite);
  bottom.build(rig.commands());
  rig.finish();
}

template <Fault fault>
void program(bool faulty) {
  buildAndTrace(faulty ? fault : Fault::None);
}

constexpr const char* kBuild = "vkCmdBuildAccelerationStructuresKHR";

const Family kFamily{
    {"hazard-upload-then-build",
     "read-after-write",
     kBuild,
     {"vkCmdUpdateBuffer", "SHADER_READ_BIT"},
     "",
     program<Fault::Upload>},
    {"hazard-bottom-then-top-level", "read-after-write", kBuild, {"\"mesh\""}, "", program<Fault::Bottom>},
    {"hazard-build-then-trace",
     "read-after-write",
     "vkCmdDispatch",
     {kBuild, "ACCELERATION_STRUCTURE_READ"},
     "",
     program<Fault::Top>},
    {"hazard-trace-then-build", "write-after-read", kBuild, {"vkCmdDispatch", "\"mesh\""}, "", program<Fault::Rebuild>},
};

}  // namespace
}  // namespace swivel::faulty
