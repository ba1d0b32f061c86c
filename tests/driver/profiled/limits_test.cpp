// A profile's limits on mesh shaders and ray tracing. A process has one profile, so this is a suite of its own.
#include <fmt/core.h>

#include <fstream>

#include "tests/support/loader_test.hpp"
#include "tests/support/shell/shell.hpp"
#include "tools/lib/client/acceleration_structure.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr const char* kProfile = R"({
  "capabilities": {"phone": {
    "extensions": {"VK_EXT_mesh_shader": 1, "VK_KHR_acceleration_structure": 1, "VK_KHR_deferred_host_operations": 1,
                   "VK_KHR_ray_tracing_pipeline": 1},
    "properties": {
      "VkPhysicalDeviceMeshShaderPropertiesEXT": {"maxTaskWorkGroupInvocations": 64,
          "maxMeshWorkGroupInvocations": 64, "maxMeshOutputVertices": 64, "maxMeshOutputPrimitives": 126},
      "VkPhysicalDeviceRayTracingPipelinePropertiesKHR": {"maxRayRecursionDepth": 1},
      "VkPhysicalDeviceAccelerationStructurePropertiesKHR": {"maxPerStageDescriptorAccelerationStructures": 2}}}},
  "profiles": {"phone": {"api-version": "1.3.0", "capabilities": ["phone"]}}})";

Device profiledDevice() {
  const ScratchFolder folder;
  std::ofstream(folder / "phone.json") << kProfile;
  setenv("SWIVEL_PROFILE", (folder / "phone.json").c_str(), 1);
  DeviceOptions options{.instance = {.manifest = testedManifest()}, .extensions = structureExtensions()};
  options.extensions.push_back(VK_EXT_MESH_SHADER_EXTENSION_NAME);
  options.extensions.push_back(VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME);
  return Device(options);
}

class ProfileLimits : public testing::Test {
 protected:
  void expectLimit(const char* limit, uint32_t most, FunctionRef<void(uint32_t)> create) {
    SCOPED_TRACE(limit);
    create(most);
    EXPECT_TRUE(device.takeMessages().empty());
    EXPECT_ANY_THROW(create(most + 1));
    const std::vector<Message> messages = device.takeMessages();
    ASSERT_EQ(messages.size(), 1U);
    EXPECT_NE(messages[0].text.find(limit), std::string::npos) << messages[0].text;
  }

  void createMeshPipeline(uint32_t tasks, uint32_t invocations, uint32_t vertices, uint32_t primitives) const {
    const auto compile = [](VkShaderStageFlagBits stage, uint32_t size, const std::string& rest) {
      return compileGlsl(
          stage, fmt::format("#extension GL_EXT_mesh_shader : require\nlayout(local_size_x = {}) in; {}", size, rest));
    };
    const Image target(device, {});
    const RenderPass pass(device, {.attachments = {{&target}}});
    const std::string mesh = fmt::format(
        "layout(triangles, max_vertices = {}, max_primitives = {}) out; void main() {{ SetMeshOutputsEXT(0, 0); }}",
        vertices, primitives);
    const Pipeline pipeline(
        device, pass,
        {.task = compile(VK_SHADER_STAGE_TASK_BIT_EXT, tasks, "void main() { EmitMeshTasksEXT(1, 1, 1); }"),
         .mesh = compile(VK_SHADER_STAGE_MESH_BIT_EXT, invocations, mesh)});
  }

  Device device = profiledDevice();
};

TEST_F(ProfileLimits, BoundTaskAndMeshShaders) {
  expectLimit("maxTaskWorkGroupInvocations", 64, [&](uint32_t count) { createMeshPipeline(count, 1, 3, 1); });
  expectLimit("maxMeshWorkGroupInvocations", 64, [&](uint32_t count) { createMeshPipeline(1, count, 3, 1); });
  expectLimit("maxMeshOutputVertices", 64, [&](uint32_t count) { createMeshPipeline(1, 1, count, 1); });
  expectLimit("maxMeshOutputPrimitives", 126, [&](uint32_t count) { createMeshPipeline(1, 1, 3, count); });
}

TEST_F(ProfileLimits, BoundRayRecursion) {
  const Spirv shader =
      compileGlsl(VK_SHADER_STAGE_RAYGEN_BIT_KHR, "#extension GL_EXT_ray_tracing : require\nvoid main() {}");
  expectLimit("maxRayRecursionDepth", 1, [&](uint32_t depth) {
    const Pipeline pipeline(device,
                            RayTracingPipelineInfo{.groups = {{.generation = shader}}, .recursionDepth = depth});
  });
}

TEST_F(ProfileLimits, BoundAccelerationStructures) {
  const Buffer instances(device, sizeof(VkAccelerationStructureInstanceKHR), kBuildInputUsage);
  const AccelerationStructure world(device, {instanceGeometry(device, instances)});
  const Spirv shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}");
  expectLimit("maxPerStageDescriptorAccelerationStructures", 2, [&](uint32_t count) {
    const DescriptorSet set(device, std::vector(count, world.descriptor()));
    const Pipeline pipeline(device, {.shader = shader, .sets = {&set}});
  });
}

}  // namespace
}  // namespace swivel::test
