#include <fmt/core.h>

#include "tests/driver/rays/rays_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr const char* kQuery = R"(
Hit finish(rayQueryEXT query) {
  vec3 origin = rayQueryGetWorldRayOriginEXT(query);
  while (rayQueryProceedEXT(query)) {
    if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionAABBEXT) {
      if (boxHit(origin) < kEnd) rayQueryGenerateIntersectionEXT(query, boxHit(origin));
    } else if (!passesFence(origin)) {
      rayQueryConfirmIntersectionEXT(query);
    }
  }
  Hit hit = kMiss;
  hit.type = rayQueryGetIntersectionTypeEXT(query, true);
  if (hit.type == gl_RayQueryCommittedIntersectionNoneEXT) return hit;
  hit.t = rayQueryGetIntersectionTEXT(query, true);
  hit.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
  hit.customIndex = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
  hit.geometry = rayQueryGetIntersectionGeometryIndexEXT(query, true);
  hit.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
  hit.objectOriginX = rayQueryGetIntersectionObjectRayOriginEXT(query, true).x;
  hit.objectDirectionZ = rayQueryGetIntersectionObjectRayDirectionEXT(query, true).z;
  hit.toWorldTranslationZ = rayQueryGetIntersectionObjectToWorldEXT(query, true)[3].z;
  hit.toObjectScaleY = rayQueryGetIntersectionWorldToObjectEXT(query, true)[1].y;
  if (hit.type == gl_RayQueryCommittedIntersectionGeneratedEXT) return hit;
  hit.isFront = uint(rayQueryGetIntersectionFrontFaceEXT(query, true));
  hit.u = rayQueryGetIntersectionBarycentricsEXT(query, true).x;
  hit.v = rayQueryGetIntersectionBarycentricsEXT(query, true).y;
  vec3 corners[3];
  rayQueryGetIntersectionTriangleVertexPositionsEXT(query, true, corners);
  hit.thirdVertexX = corners[2].x;
  return hit;
}
#define START(query, structure, flags, ray) \
    rayQueryInitializeEXT(query, structure, flags, 0xff, originOf(ray), 0, kDirection, kEnd)
void trace(uint ray, uint flags) {
  rayQueryEXT query;
  START(query, world, flags, ray);
  hits[ray] = finish(query);
}
)";

class RayQueries : public RaysTest {
 protected:
  // `body` runs for each `ray`. The push constants are the `address` of the world.
  void dispatch(const std::string& body) const {
    const std::string source = fmt::format(R"({}
        layout(local_size_x = {}) in;
        layout(push_constant) uniform Push {{ uvec2 address; }};
        void main() {{ uint ray = gl_LocalInvocationIndex; {} }})",
                                           kQuery, kRays, body);
    const Pipeline pipeline(device, {.shader = compile(VK_SHADER_STAGE_COMPUTE_BIT, source), .sets = {&set_}});
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      pipeline.push(commands, world_.address());
      vkCmdDispatch(commands, 1, 1, 1);
    });
  }
};

TEST_F(RayQueries, MeetWhatTheModelDoes) {
  dispatch("trace(ray, 0);");
  expectHits();
}

TEST_F(RayQueries, FollowTheirFlags) {
  dispatch("trace(ray, gl_RayFlagsSkipAABBEXT | gl_RayFlagsCullOpaqueEXT);");
  expectHits({.wall = false, .boxes = false});
  dispatch("trace(ray, gl_RayFlagsCullFrontFacingTrianglesEXT);");
  expectHits({.wall = false, .fence = false});
}

TEST_F(RayQueries, TakeAStructureByItsAddress) {
  dispatch("rayQueryEXT query; START(query, accelerationStructureEXT(address), 0, ray); hits[ray] = finish(query);");
  expectHits();
}

// Only one of each invocation's three can meet anything, and neighbours differ in which.
TEST_F(RayQueries, MayBeElementsOfAnArray) {
  dispatch(R"(rayQueryEXT queries[3];
              for (uint i = 0; i < 3; ++i) START(queries[(ray + i) % 3], world, 0, i == 1 ? ray : 999);
              rayQueryTerminateEXT(queries[ray % 3]);
              hits[ray] = finish(queries[(ray + 1) % 3]);)");
  expectHits();
}

TEST_F(RayQueries, SurviveABarrier) {
  dispatch("rayQueryEXT query; START(query, world, 0, ray); barrier(); hits[ray] = finish(query);");
  expectHits();
}

TEST_F(RayQueries, MissIfTheyWereNeverInitialized) {
  dispatch(R"(rayQueryEXT query;
              rayQueryConfirmIntersectionEXT(query);
              hits[ray] = finish(query);
              hits[ray].instance = rayQueryGetIntersectionInstanceIdEXT(query, false);)");
  expectHits({false, false, false});
}

// The task shader traces the first row of rays, and a mesh workgroup each of the others.
TEST_F(RayQueries, WorkInTaskAndMeshShaders) {
  const std::string start =
      std::string("#extension GL_EXT_mesh_shader : require") + kQuery + "layout(local_size_x = 13) in;";
  const Image target(device, {.extent = {4, 4}, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
  const RenderPass pass(device, {.attachments = {{.image = &target}}});
  GraphicsPipelineInfo info{.sets = {&set_}};
  info.task = compile(VK_SHADER_STAGE_TASK_BIT_EXT,
                      start + "void main() { trace(gl_GlobalInvocationID.x, 0); EmitMeshTasksEXT(6, 1, 1); }");
  info.mesh = compile(VK_SHADER_STAGE_MESH_BIT_EXT, start + R"(
      layout(triangles, max_vertices = 3, max_primitives = 1) out;
      void main() { trace(13 + gl_GlobalInvocationID.x, 0); SetMeshOutputsEXT(0, 0); })");
  const Pipeline pipeline(device, pass, info);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    SWIVEL_COMMAND(device, vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1);
    vkCmdEndRenderPass(commands);
  });
  expectHits();
}

TEST_F(RayQueries, WorkInARayTracingPipeline) {
  const Spirv generation =
      compile(VK_SHADER_STAGE_RAYGEN_BIT_KHR, std::string(kQuery) + "void main() { trace(gl_LaunchIDEXT.x, 0); }");
  const Pipeline pipeline(device, RayTracingPipelineInfo{.groups = {{.generation = generation}}, .sets = {&set_}});
  const ShaderTables tables(device, pipeline, {});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    tables.trace(commands, {kRays, 1, 1});
  });
  expectHits();
}

}  // namespace
}  // namespace swivel::test
