// Mesh draws against models: their workgroups, order, queries and mistakes.
#include <algorithm>
#include <array>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

using Triple = std::array<uint32_t, 3>;
using Record = FunctionRef<void(VkCommandBuffer)>;

constexpr uint32_t kWidth = 64;

constexpr const char* kCommon = R"(
#extension GL_EXT_mesh_shader : require
#extension GL_KHR_shader_subgroup_arithmetic : require
layout(binding = 0) buffer Log { uint count; uint entries[]; };
void note(uint entry) { entries[atomicAdd(count, 1)] = entry; }
uint packed(uvec3 id) { return id.x + 10 * id.y + 100 * id.z; }
struct Payload { uint words[40]; };
taskPayloadSharedEXT Payload payload;
)";

// Its points each write a word to a pixel of one row.
constexpr const char* kPoints = R"(
layout(points, max_vertices = 64, max_primitives = 64) out;
layout(location = 0) perprimitiveEXT out uint words[];
void plot(uint slot, uint column, uint word) {
  gl_MeshVerticesEXT[slot].gl_Position = vec4((column + 0.5) / 32 - 1, 0, 0, 1);
  gl_MeshVerticesEXT[slot].gl_PointSize = 1;
  gl_PrimitivePointIndicesEXT[slot] = slot;
  words[slot] = word;
}
)";

constexpr const char* kFragment = R"(
#extension GL_EXT_mesh_shader : require
layout(location = 0) perprimitiveEXT flat in uint word;
layout(location = 0) out uint value;
void main() { value = word; })";

// In the order of drawing.
std::vector<Triple> workgroupsOf(Triple grid) {
  std::vector<Triple> ids;
  for (uint32_t z = 0; z < grid[2]; ++z) {
    for (uint32_t y = 0; y < grid[1]; ++y) {
      for (uint32_t x = 0; x < grid[0]; ++x) ids.push_back({x, y, z});
    }
  }
  return ids;
}

uint32_t packed(Triple id) { return id[0] + 10 * id[1] + 100 * id[2]; }

class MeshDraws : public testing::Test {
 protected:
  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }

  Pipeline pipelineOf(const std::string& task, const std::string& mesh) const {
    return {device,
            pass,
            {.fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, kFragment),
             .sets = {&set},
             .task = task.empty() ? Spirv() : compileGlsl(VK_SHADER_STAGE_TASK_BIT_EXT, kCommon + task),
             .mesh = compileGlsl(VK_SHADER_STAGE_MESH_BIT_EXT, std::string(kCommon) + kPoints + mesh)}};
  }

  void drawTasks(VkCommandBuffer commands, Triple grid) const {
    SWIVEL_COMMAND(device, vkCmdDrawMeshTasksEXT)(commands, grid[0], grid[1], grid[2]);
  }

  // Gives the row of pixels.
  Words run(const Pipeline& pipeline, Record record) const {
    std::ranges::fill(log.mapped<uint32_t>(), 0);
    runPass(device, pass, [&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      record(commands);
    });
    recordForMatrix(target.readBack().bytes);
    return wordsOf(target);
  }
  Words draw(const Pipeline& pipeline, Triple grid) const {
    return run(pipeline, [&](VkCommandBuffer commands) { drawTasks(commands, grid); });
  }

  Words notes() const {
    const Words words = log.read<uint32_t>();
    return {words.begin() + 1, words.begin() + 1 + words[0]};
  }

  Device device{
      DeviceOptions{.instance = {.manifest = testedManifest()}, .extensions = {VK_EXT_MESH_SHADER_EXTENSION_NAME}}};
  const Image target = wordImage(device, kWidth);
  const RenderPass pass{device, {.attachments = {{&target}}}};
  const Buffer log{device, Words(4096)};
  const DescriptorSet set{device, {storageBuffer(log)}};
};

TEST_F(MeshDraws, RunTheirAtomicsInTheOrderOfTheirWorkgroups) {
  const Pipeline pipeline = pipelineOf(R"(layout(local_size_x = 1) in;
      void main() {
        note(packed(gl_WorkGroupID) + 1000 * packed(gl_NumWorkGroups));
        payload.words[0] = packed(gl_WorkGroupID);
        EmitMeshTasksEXT(2, gl_WorkGroupID.x, gl_WorkGroupID.z + 1);
      })",
                                       R"(layout(local_size_x = 1) in;
      void main() { note(packed(gl_WorkGroupID) + 1000 * packed(gl_NumWorkGroups) + 1000000 * payload.words[0]); })");
  draw(pipeline, {4, 3, 5});
  Words expected;
  for (const Triple task : workgroupsOf({4, 3, 5})) {
    expected.push_back(packed(task) + 534'000);
    const Triple grid{2, task[0], task[2] + 1};
    for (const Triple mesh : workgroupsOf(grid))
      expected.push_back(packed(mesh) + 1000 * packed(grid) + 1'000'000 * packed(task));
  }
  EXPECT_EQ(notes(), expected);
}

TEST_F(MeshDraws, HaveSharedMemoryBarriersAndSubgroups) {
  const Pipeline pipeline = pipelineOf(R"(layout(local_size_x = 40) in;
      shared uint squares[40];
      void main() {
        uint i = gl_LocalInvocationIndex;
        squares[i] = i * i;
        barrier();
        payload.words[i] = squares[39 - i];
        EmitMeshTasksEXT(1, 1, 1);
      })",
                                       R"(layout(local_size_x = 8, local_size_y = 5) in;
      shared uint total;
      void main() {
        uint i = gl_LocalInvocationIndex;
        if (i == 0) total = 0;
        barrier();
        uint sum = subgroupAdd(payload.words[i]);
        if (subgroupElect()) atomicAdd(total, sum);
        barrier();
        SetMeshOutputsEXT(40, 40);
        plot(i, i, total + payload.words[i]);
      })");
  Words expected(kWidth);
  for (uint32_t i = 0; i < 40; ++i) expected[i] = 39 * 40 * 79 / 6 + (39 - i) * (39 - i);
  EXPECT_EQ(draw(pipeline, {1, 1, 1}), expected);
}

// Each pixel shows the last workgroup that wrote it.
constexpr const char* kScatter = R"(layout(local_size_x = 1) in;
    void main() {
      uint number = payload.words[0] + gl_WorkGroupID.x + gl_WorkGroupID.y * gl_NumWorkGroups.x;
      uint column = number * 2654435761u >> 26;
      // Each column is left alone from some point on.
      SetMeshOutputsEXT(1, number < (column + 1) * 4000 ? 1 : 0);
      plot(0, column, number);
    })";

Words scattered(uint32_t workgroups) {
  Words row(kWidth);
  for (uint32_t number = 0; number < workgroups; ++number) {
    const uint32_t column = number * 2654435761U >> 26;
    if (number < (column + 1) * 4000) row[column] = number;
  }
  return row;
}

TEST_F(MeshDraws, KeepTheOrderOfManyWorkgroups) {
  EXPECT_EQ(draw(pipelineOf("", kScatter), {1000, 200, 1}), scattered(200'000));
}

// The second draw knows how much a task workgroup emits, and shares each between the threads.
TEST_F(MeshDraws, KeepTheOrderOfWhatFewTasksEmit) {
  const Pipeline pipeline = pipelineOf(R"(layout(local_size_x = 1) in;
      void main() { payload.words[0] = gl_WorkGroupID.x * 997 * 41; EmitMeshTasksEXT(997, 41, 1); })",
                                       kScatter);
  for (int repeat = 0; repeat < 2; ++repeat) EXPECT_EQ(draw(pipeline, {3, 1, 1}), scattered(3 * 997 * 41));
}

TEST_F(MeshDraws, TakeTheirCountsFromBuffers) {
  const Pipeline pipeline = pipelineOf("", R"(layout(local_size_x = 1) in;
      void main() { note(1000 * gl_DrawID + packed(gl_WorkGroupID)); })");
  // The count, then four draws with a word between them.
  const Buffer arguments(device, Words{3, 2, 1, 1, 9, 5, 0, 1, 9, 1, 2, 1, 9, 1, 1, 2});
  run(pipeline, [&](VkCommandBuffer commands) {
    SWIVEL_COMMAND(device, vkCmdDrawMeshTasksIndirectEXT)(commands, arguments, 4, 4, 16);
  });
  EXPECT_EQ(notes(), (Words{0, 1, 2000, 2010, 3000, 3100}));
  run(pipeline, [&](VkCommandBuffer commands) {
    SWIVEL_COMMAND(device, vkCmdDrawMeshTasksIndirectCountEXT)(commands, arguments, 4, arguments, 0, 4, 16);
  });
  EXPECT_EQ(notes(), (Words{0, 1, 2000, 2010}));
}

TEST_F(MeshDraws, AreCountedByQueries) {
  const Pipeline pipeline = pipelineOf("layout(local_size_x = 3) in; void main() { EmitMeshTasksEXT(50, 2, 1); }",
                                       R"(layout(local_size_x = 7) in;
      void main() {
        uint i = gl_LocalInvocationIndex;
        SetMeshOutputsEXT(7, 7);
        plot(i, i, 1);
        gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i < 2;
      })");
  const auto query = [&](VkQueryType type, VkQueryPipelineStatisticFlags statistics, size_t count) {
    const auto pool = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                             {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1, statistics});
    vkResetQueryPool(device, pool, 0, 1);
    run(pipeline, [&](VkCommandBuffer commands) {
      vkCmdBeginQuery(commands, pool, 0, 0);
      drawTasks(commands, {2, 2, 1});
      vkCmdEndQuery(commands, pool, 0);
    });
    Words values(count);
    EXPECT_EQ(vkGetQueryPoolResults(device, pool, 0, 1, 4 * count, values.data(), 4 * count, 0), VK_SUCCESS);
    return values;
  };
  EXPECT_EQ(query(VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT, 0, 1), Words{400 * 5});
  EXPECT_EQ(query(VK_QUERY_TYPE_PIPELINE_STATISTICS,
                  VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT |
                      VK_QUERY_PIPELINE_STATISTIC_TASK_SHADER_INVOCATIONS_BIT_EXT |
                      VK_QUERY_PIPELINE_STATISTIC_MESH_SHADER_INVOCATIONS_BIT_EXT,
                  3),
            (Words{400 * 5, 4 * 3, 400 * 7}));
}

TEST_F(MeshDraws, DropWhatLiesBeyondTheirOutputs) {
  const Pipeline pipeline = pipelineOf("", R"(layout(local_size_x = 64) in;
      void main() {
        uint i = gl_LocalInvocationIndex;
        SetMeshOutputsEXT(gl_WorkGroupID.x == 0 ? ~0u : 10, ~gl_WorkGroupID.x);
        plot(i, i, 1 + gl_WorkGroupID.x);
        plot(i + 64 + i * 0x4000000u, 0, 9);
        if (i == 20) gl_PrimitivePointIndicesEXT[i] = 1 << 30;
      })");
  Words expected(kWidth, 1);
  std::fill_n(expected.begin(), 10, 2);
  expected[20] = 0;
  EXPECT_EQ(draw(pipeline, {2, 1, 1}), expected);
}

using MeshMistakes = MeshDraws;

TEST_F(MeshMistakes, TooManyWorkgroupsAreSkippedWithAWarning) {
  const std::string mesh = "layout(local_size_x = 1) in; void main() { note(1); }";
  testing::internal::CaptureStderr();
  draw(pipelineOf("", mesh), {65536, 1, 1});
  EXPECT_EQ(notes(), Words{});
  draw(pipelineOf("layout(local_size_x = 1) in; void main() { EmitMeshTasksEXT(4096, 1025, 1); }", mesh), {1, 1, 1});
  EXPECT_EQ(notes(), Words{});
  const std::string said = testing::internal::GetCapturedStderr();
  EXPECT_NE(said.find("a draw asks for 65536x1x1 workgroups"), std::string::npos) << said;
  EXPECT_NE(said.find("a task shader asks for 4096x1025x1 workgroups"), std::string::npos) << said;
}

TEST_F(MeshMistakes, TheWrongKindOfDrawIsRefused) {
  const Pipeline meshes = pipelineOf("", "layout(local_size_x = 1) in; void main() {}");
  EXPECT_THROW(run(meshes, [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1, 0, 0); }), VulkanError);
  EXPECT_TRUE(reported(device, "06481", "vkCmdDrawMeshTasksEXT"));
  const Pipeline vertices(device, pass, {.vertex = coveringTriangle(), .fragment = writing("7")});
  EXPECT_THROW(draw(vertices, {1, 1, 1}), VulkanError);
  EXPECT_TRUE(reported(device, "06480", "bind a mesh shader"));
}

TEST_F(MeshMistakes, APipelineWithBothKindsOfStageIsRefused) {
  const Spirv mesh = compileGlsl(VK_SHADER_STAGE_MESH_BIT_EXT, std::string(kCommon) + kPoints + "void main() {}");
  EXPECT_THROW(Pipeline(device, pass, {.vertex = coveringTriangle(), .sets = {&set}, .mesh = mesh}), VulkanError);
  EXPECT_TRUE(reported(device, "02095", "give one kind"));
}

}  // namespace
}  // namespace swivel::test
