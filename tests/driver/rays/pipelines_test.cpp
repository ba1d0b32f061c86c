#include <algorithm>
#include <numeric>

#include "tests/driver/rays/rays_test.hpp"
#include "tools/lib/client/features.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr auto kGeneration = VK_SHADER_STAGE_RAYGEN_BIT_KHR;
constexpr auto kClosestHit = VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR;
constexpr auto kCallable = VK_SHADER_STAGE_CALLABLE_BIT_KHR;
constexpr auto kMissStage = VK_SHADER_STAGE_MISS_BIT_KHR;

constexpr const char* kTraceGrid = R"(
layout(location = 0) rayPayloadEXT Hit hit;
void main() {
  uint ray = gl_LaunchIDEXT.y * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x;
  hit = kMiss;
  traceRayEXT(world, 0, 0xff, 0, 1, 0, originOf(ray), 0, kDirection, kEnd, 0);
  hits[ray] = hit;
})";

// A record's data is the type of its hits, and the index of its geometry.
constexpr const char* kDescribeHit = R"(
layout(location = 0) rayPayloadInEXT Hit hit;
layout(shaderRecordEXT) buffer Record { float type, geometry; };
hitAttributeEXT vec2 attributes;
void main() {
  hit = Hit(uint(type), gl_HitTEXT, gl_InstanceID, gl_InstanceCustomIndexEXT, uint(geometry), gl_PrimitiveID,
            uint(gl_HitKindEXT == gl_HitKindFrontFacingTriangleEXT), attributes.x, attributes.y, gl_ObjectRayOriginEXT.x,
            gl_ObjectRayDirectionEXT.z, gl_ObjectToWorldEXT[3].z, gl_WorldToObjectEXT[1].y, 0);
  if (gl_GeometryIndexEXT != geometry) hit.t = -1;
  if (type == 1) hit.thirdVertexX = gl_HitTriangleVertexPositionsEXT[2].x;
  // What the intersection shader has reported.
  if (type == 2 && attributes == vec2(3, gl_HitKindEXT)) hit.u = hit.v = 0;
})";

// Of its three reports, the first is nearer but ignored, and the last is too far once the second is accepted.
constexpr const char* kIntersect = R"(
hitAttributeEXT vec2 attributes;
void main() {
  float t = boxHit(gl_WorldRayOriginEXT);
  attributes = vec2(1, 2);
  reportIntersectionEXT(t - 0.125, 5);
  attributes = vec2(3, 7);
  if (reportIntersectionEXT(t, 7) && gl_RayTmaxEXT != t) reportIntersectionEXT(1, 7);
  attributes = vec2(4, 4);
  reportIntersectionEXT(t + 0.125, 7);
})";

class RayPipelines : public RaysTest {
 protected:
  enum Group : uint32_t { kCamera, kTriangles, kBoxes };

  std::vector<ShaderGroup> hitGroups() const {
    const Spirv describe = compile(kClosestHit, kDescribeHit);
    const Spirv ignore = compile(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, R"(void main() {
        if (gl_HitKindEXT > 127 ? passesFence(gl_WorldRayOriginEXT) : gl_HitKindEXT == 5) ignoreIntersectionEXT;
      })");
    return {{.closestHit = describe, .anyHit = ignore},
            {.closestHit = describe,
             .anyHit = ignore,
             .intersection = compile(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, kIntersect)}};
  }
  Pipeline gridPipeline(VkPipelineCreateFlags flags = 0) const {
    RayTracingPipelineInfo info{.groups = hitGroups(), .sets = {&set_}, .flags = flags};
    info.groups.insert(info.groups.begin(), {.generation = compile(kGeneration, kTraceGrid)});
    return {device, info};
  }
  static ShaderRecords gridRecords() { return {.hit = {{kTriangles, {1, 0}}, {kTriangles, {1, 1}}, {kBoxes, {2, 0}}}}; }

  void trace(const Pipeline& pipeline, const ShaderTables& tables, VkExtent3D size = kGrid) const {
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      tables.trace(commands, size);
    });
  }
  void trace(const std::vector<ShaderGroup>& groups, const ShaderRecords& records, VkExtent3D size,
             uint32_t depth = 1) const {
    const Pipeline pipeline(device, RayTracingPipelineInfo{.groups = groups, .sets = {&set_}, .recursionDepth = depth});
    trace(pipeline, {device, pipeline, records}, size);
  }

  // Invocation x goes x + 1 levels deep, and each level then appends its number to the payload.
  static std::vector<ShaderGroup> recursiveGroups() {
    const std::string again = "traceRayEXT(world, 0, 0, 0, 0, 0, vec3(0), 0, kDirection, 1, 0);";
    return {{.generation = compile(kGeneration,
                                   "layout(location = 0) rayPayloadEXT uvec2 state; void main() {"
                                   "state = uvec2(0);" +
                                       again + "words[gl_LaunchIDEXT.x] = state.y; }")},
            {.miss = compile(kMissStage,
                             "layout(location = 0) rayPayloadInEXT uvec2 state; void main() {"
                             "uint level = ++state.x; if (level <= gl_LaunchIDEXT.x) " +
                                 again + "state.y = state.y * 10 + level; }")}};
  }

  void expectMessage(std::string_view part) const {
    const std::vector<Message> messages = device.takeMessages();
    ASSERT_EQ(messages.size(), 1U);
    EXPECT_NE(messages[0].text.find(part), std::string::npos) << messages[0].text;
  }
};

TEST_F(RayPipelines, MeetWhatTheModelDoes) {
  const Pipeline pipeline = gridPipeline();
  trace(pipeline, {device, pipeline, gridRecords()});
  expectHits();
}

TEST_F(RayPipelines, SkipWhatTheirFlagsSay) {
  const Pipeline boxesOnly = gridPipeline(VK_PIPELINE_CREATE_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR);
  trace(boxesOnly, {device, boxesOnly, gridRecords()});
  expectHits({.wall = false, .fence = false});
  const Pipeline trianglesOnly = gridPipeline(VK_PIPELINE_CREATE_RAY_TRACING_SKIP_AABBS_BIT_KHR);
  trace(trianglesOnly, {device, trianglesOnly, gridRecords()});
  expectHits({.boxes = false});
}

// Without any-hit shaders the traversal does not stop for the fence. It must end as it does when they accept it.
TEST_F(RayPipelines, AcceptEveryTriangleWithoutAnyHitShaders) {
  std::vector<ShaderGroup> groups = {{.generation = compile(kGeneration, kTraceGrid)},
                                     {.closestHit = compile(kClosestHit, kDescribeHit)}};
  const ShaderRecords records{.hit = {{1, {1, 0}}, {1, {1, 1}}, {VK_SHADER_UNUSED_KHR}}};
  trace(groups, records, kGrid);
  const std::vector<uint8_t> without = hits_.read();
  EXPECT_EQ(hits_.mapped<Hit>()[5].geometry, 1U);
  groups[1].anyHit = compile(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, "void main() {}");
  trace(groups, records, kGrid);
  EXPECT_EQ(hits_.read(), without);
}

TEST_F(RayPipelines, LinkLibrariesAndKeepTheirHandles) {
  const Pipeline library(
      device,
      RayTracingPipelineInfo{.groups = hitGroups(), .sets = {&set_}, .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR});
  const Pipeline pipeline(device, RayTracingPipelineInfo{.groups = {{.generation = compile(kGeneration, kTraceGrid)}},
                                                         .sets = {&set_},
                                                         .libraries = {library}});
  EXPECT_EQ(handleOfGroup(device, library, 1), handleOfGroup(device, pipeline, kBoxes));
  EXPECT_NE(handleOfGroup(device, library, 0), handleOfGroup(device, pipeline, kBoxes));
  trace(pipeline, {device, pipeline, gridRecords()});
  expectHits();
}

TEST_F(RayPipelines, ReadIndirectArgumentsWhenTheyRun) {
  const Pipeline pipeline = gridPipeline();
  const ShaderTables tables(device, pipeline, gridRecords());
  const VkTraceRaysIndirectCommand2KHR all{.raygenShaderRecordAddress = tables.generation.deviceAddress,
                                           .raygenShaderRecordSize = tables.generation.size,
                                           .hitShaderBindingTableAddress = tables.hit.deviceAddress,
                                           .hitShaderBindingTableSize = tables.hit.size,
                                           .hitShaderBindingTableStride = tables.hit.stride,
                                           .width = kGrid.width,
                                           .height = kGrid.height,
                                           .depth = 1};
  for (const bool hasTables : {true, false}) {
    const Buffer arguments(device, sizeof all, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const VkDeviceAddress address = addressOf(device, arguments);
    device.run([&](VkCommandBuffer commands) {
      vkCmdUpdateBuffer(commands, arguments, 0, sizeof all, &all);
      barrier(commands);
      pipeline.bind(commands);
      if (hasTables) return SWIVEL_COMMAND(device, vkCmdTraceRaysIndirect2KHR)(commands, address);
      SWIVEL_COMMAND(device, vkCmdTraceRaysIndirectKHR)
      (commands, &tables.generation, &tables.miss, &tables.hit, &tables.callable,
       address + offsetof(VkTraceRaysIndirectCommand2KHR, width));
    });
    expectHits();
  }
}

TEST_F(RayPipelines, Recurse) {
  trace(recursiveGroups(), {.miss = {{1}}}, {5, 1, 1}, 5);
  EXPECT_EQ(words(6), (std::vector<uint32_t>{1, 21, 321, 4321, 54321, 0}));
}

TEST_F(RayPipelines, CallEachLanesOwnCallable) {
  const std::string data = "struct Data { uint8_t bytes[3]; bool flag; uint64_t wide; float16_t narrow; };";
  const auto callable = [&](const std::string& body) {
    return ShaderGroup{.callable = compile(kCallable, data + R"(
        layout(location = 0) callableDataInEXT Data data;
        layout(shaderRecordEXT) buffer Record { float step; };
        void main() {)" + body + "}")};
  };
  const Spirv generation = compile(kGeneration, data + R"(
      layout(location = 0) callableDataEXT Data data;
      void main() {
        uint x = gl_LaunchIDEXT.x;
        data = Data(uint8_t[](uint8_t(1), uint8_t(2), uint8_t(3)), false, 0xffffffffUL, 2.0hf);
        executeCallableEXT(x % 3, 0);
        words[x] = data.flag ? uint(data.wide >> 32) + uint(data.narrow) : data.bytes[0] * 100 + data.bytes[1] * 10 + data.bytes[2];
      })");
  trace({{.generation = generation},
         callable("data.bytes[gl_LaunchIDEXT.x / 3] += uint8_t(step);"),
         callable("data.flag = true; data.wide += 1; data.narrow *= float16_t(step);")},
        {.callable = {{1, {4}}, {2, {8}}, {1, {5}}}}, {9, 1, 1});
  EXPECT_EQ(words(9), (std::vector<uint32_t>{523, 17, 623, 163, 17, 173, 127, 17, 128}));
}

TEST_F(RayPipelines, KeepACalleeWithinItsCallersData) {
  trace({{.generation = compile(kGeneration, R"(
            layout(location = 0) callableDataEXT uint small;
            layout(location = 1) callableDataEXT uint other;
            void main() { other = 4; executeCallableEXT(0, 0); words[0] = small; words[1] = other; })")},
         {.callable = compile(kCallable, R"(
            layout(location = 0) callableDataInEXT uint large[300];
            void main() { for (int i = 0; i < 300; ++i) large[i] = 9; large[0] += large[1]; })")}},
        {.callable = {{1}}}, {1, 1, 1});
  EXPECT_EQ(words(2), (std::vector<uint32_t>{9, 4}));
}

TEST_F(RayPipelines, LaunchEveryInvocationOnceInARepeatableOrder) {
  const Spirv append = compile(kGeneration, R"(void main() {
      uvec3 id = gl_LaunchIDEXT;
      words[1 + atomicAdd(words[0], 1)] = (id.z * gl_LaunchSizeEXT.y + id.y) * gl_LaunchSizeEXT.x + id.x;
    })");
  for (const VkExtent3D size : {VkExtent3D{37, 1, 1}, {1, 35, 1}, {1, 1, 19}, {2, 3, 5}, {22, 9, 3}, {4, 0, 1}}) {
    words_.mapped<uint32_t>()[0] = 0;
    trace({{.generation = append}}, {}, size);
    recordForMatrix(words_.mapped());
    std::vector<uint32_t> expected(size_t{size.width} * size.height * size.depth);
    std::iota(expected.begin(), expected.end(), 0);
    const std::vector<uint32_t> appended = words(1 + expected.size());
    ASSERT_EQ(appended[0], expected.size());
    EXPECT_TRUE(std::ranges::is_permutation(std::span(appended).subspan(1), expected));
  }
}

using RayMistakes = RayPipelines;

TEST_F(RayMistakes, RecursionPastThePipelinesDepthIsReportedAndRuns) {
  trace(recursiveGroups(), {.miss = {{1}}}, {3, 1, 1}, 2);
  expectMessage("maxPipelineRayRecursionDepth, which is 2");
  EXPECT_EQ(words(3), (std::vector<uint32_t>{1, 21, 321}));
}

TEST_F(RayMistakes, BadRecordsAreSkipped) {
  const Pipeline pipeline = gridPipeline();
  ShaderRecords records = gridRecords();
  records.hit.back().group = kCamera;
  trace(pipeline, {device, pipeline, records});
  expectMessage("record 2 of the hit table is skipped");
  expectHits({.boxes = false});

  records.hit.pop_back();
  ShaderTables tables(device, pipeline, records);
  trace(pipeline, tables);
  expectMessage("record 2 of the hit table, which has 128 bytes");
  expectHits({.boxes = false});

  tables.hit.deviceAddress = 64;
  trace(pipeline, tables);
  expectMessage("no buffer holds the address in pHitShaderBindingTable");
  expectHits({false, false, false});
}

// tools_test.cpp expects `swivel check` to find these two.
TEST_F(RayMistakes, NoBarrierAfterABuildChangesNothing) {
  const Pipeline pipeline = gridPipeline();
  const ShaderTables tables(device, pipeline, gridRecords());
  device.run([&](VkCommandBuffer commands) {
    triangles_.build(commands);
    pipeline.bind(commands);
    tables.trace(commands, kGrid);
  });
  expectHits();
}

TEST_F(RayMistakes, NoBarrierAfterFillingATableChangesNothing) {
  const Pipeline pipeline = gridPipeline();
  const ShaderTables tables(device, pipeline, gridRecords());
  const std::vector<uint8_t> records = tables.buffer().read();
  std::ranges::fill(tables.buffer().mapped(), 0);
  device.run([&](VkCommandBuffer commands) {
    vkCmdUpdateBuffer(commands, tables.buffer(), 0, records.size(), records.data());
    pipeline.bind(commands);
    tables.trace(commands, kGrid);
  });
  expectHits();
}

TEST_F(RayMistakes, AHugeLaunchIsSkipped) {
  const Pipeline pipeline = gridPipeline();
  trace(pipeline, {device, pipeline, gridRecords()}, {~0U, ~0U, 2});
  expectMessage("maxRayDispatchInvocationCount");
}

// tools_test.cpp runs it with a timeout.
TEST_F(RayMistakes, DISABLED_ACalleeNeverEnds) {
  const std::vector<ShaderGroup> groups = {
      {.generation = compile(kGeneration, kTraceGrid)},
      {.miss = compile(kMissStage, "void main() { while (words[0] == 0) words[1] += 1; }")}};
  EXPECT_THROW(trace(groups, {.miss = {{1}}}, kGrid), VulkanError);
  expectMessage("the miss shader 'main'");
}

TEST_F(RayMistakes, EndlessRecursionLosesTheDevice) {
  const std::string call = "{ executeCallableEXT(0, 0); executeCallableEXT(0, 0); }";
  const std::vector<ShaderGroup> calling = {
      {.generation = compile(kGeneration, "layout(location = 0) callableDataEXT uint data; void main()" + call)},
      {.callable = compile(kCallable, "layout(location = 0) callableDataInEXT uint data; void main()" + call)}};
  for (const bool calls : {true, false}) {
    Device own({.instance = {.manifest = testedManifest()}, .wanted = newerExtensions()});
    const Buffer results(own, 256);
    const DescriptorSet set(
        own, {{VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR}, storageBuffer(results), storageBuffer(results)});
    const Pipeline pipeline(
        own,
        RayTracingPipelineInfo{.groups = calls ? calling : recursiveGroups(), .sets = {&set}, .recursionDepth = 31});
    const ShaderTables tables(own, pipeline, {.miss = {{1}}, .callable = {{1}}});
    EXPECT_THROW(own.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      tables.trace(commands, {40, 1, 1});
    }),
                 VulkanError);
    const std::vector<Message> messages = own.takeMessages();
    ASSERT_FALSE(messages.empty());
    EXPECT_NE(messages.back().text.find(calls ? "callable shaders nest" : "maxRayRecursionDepth"), std::string::npos);
  }
}

}  // namespace
}  // namespace swivel::test
