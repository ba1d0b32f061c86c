// A pass gives one result whatever the threads, the rotation and the observers, and wherever its batches end.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <map>

#include "base/cpu.hpp"
#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/glsl.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Words = std::vector<uint32_t>;
using Environment = std::map<std::string, std::string>;

// Runs `body` in one process for each setting, and expects the same words from all.
void expectOneResult(FunctionRef<Words(const Device&)> body) {
  const std::string folder = std::filesystem::temp_directory_path() / ("swivel-repeat-" + std::to_string(getpid()));
  std::filesystem::create_directory(folder);
  const Environment settings[] = {{{"SWIVEL_THREADS", "1"}},
                                  {{"SWIVEL_THREADS", "5"}},
                                  {{"SWIVEL_TIER", "interpret"}, {"SWIVEL_ISA", nameOf(Isa{})}},
                                  {{"SWIVEL_TIER", "compile"}},
                                  {{"SWIVEL_DUMP", folder + "/passes"}},
                                  {{"SWIVEL_DUMP", folder + "/draws"}, {"SWIVEL_DUMP_DRAWS", "1-4"}},
                                  {{"SWIVEL_TRACE", folder + "/trace.json"}, {"SWIVEL_TRACE_PIXEL", "70,40"}}};
  std::optional<uint64_t> first;
  for (const Environment& environment : settings) {
    SCOPED_TRACE(testing::PrintToString(environment));
    const uint64_t hash = resultInChild([&] {
      for (const auto& [name, value] : environment) setenv(name.c_str(), value.c_str(), 1);
      const Words words = body(Device(workloadOptions()));
      return std::hash<std::string_view>()({reinterpret_cast<const char*>(words.data()), 4 * words.size()});
    });
    EXPECT_EQ(hash, first.value_or(hash));
    first = first.value_or(hash);
  }
  std::filesystem::remove_all(folder);
}

// Its tiles lie differently at each rotation.
constexpr VkExtent2D kExtent{203, 141};
constexpr uint32_t kListLength = 1 << 18;

Spirv withList(VkShaderStageFlagBits stage, const std::string& source) {
  return compileGlsl(stage, R"(
      layout(binding = 0) buffer List { uint n, v[]; };
      layout(binding = 1, r32ui) uniform uimage2D counter;
      #define APPEND(x) v[atomicAdd(n, 1)] = uint(x)
      vec4 scatter(int i) { return vec4(sin(vec2(i / 3 * 1.7, i / 3 * 2.3)) + 0.04 * sin(vec2(i, i * 2.1)), 0.5, 1); }
      )" + source);
}

Spirv vertices(const std::string& statement = "") {
  return withList(VK_SHADER_STAGE_VERTEX_BIT,
                  "void main() { gl_Position = scatter(gl_VertexIndex + 999 * gl_InstanceIndex);" + statement + "; }");
}

Spirv fragments(const std::string& statement) {
  return withList(VK_SHADER_STAGE_FRAGMENT_BIT,
                  "void main() { uint pixel = uint(gl_FragCoord.x) << 16 | uint(gl_FragCoord.y);" + statement + "; }");
}

// Draws with each pipeline in turn, twice over, and gives the count and the list.
Words listAfter(const Device& device, int degrees, std::vector<GraphicsPipelineInfo> infos, uint32_t count,
                uint32_t instances = 1) {
  const Buffer list(device, sizeof(uint32_t) * (1 + kListLength));
  const Image counter(
      device, {.format = VK_FORMAT_R32_UINT, .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  counter.upload(std::array<uint8_t, 4>{});
  const DescriptorSet set(device, {storageBuffer(list), storageImage(counter.view())});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = rotated(kExtent, degrees)});
  const RenderPass pass(device, {.attachments = {{&depth}}, .degrees = degrees});
  std::vector<Pipeline> pipelines;
  for (GraphicsPipelineInfo& info : infos) {
    info.sets = {&set};
    pipelines.emplace_back(device, pass, info);
  }
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    for (size_t draw = 0; draw < 2 * pipelines.size(); ++draw) {
      pipelines[draw % pipelines.size()].bind(commands);
      vkCmdDraw(commands, count, instances, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  });
  return list.read<uint32_t>();
}

void expectOneList(const std::vector<GraphicsPipelineInfo>& infos, uint32_t count, uint32_t instances = 1) {
  expectOneResult([&](const Device& device) {
    const Words upright = listAfter(device, 0, infos, count, instances);
    EXPECT_NE(upright[1] | upright[2], 0);
    for (const int degrees : {90, 180})
      EXPECT_TRUE(listAfter(device, degrees, infos, count, instances) == upright) << degrees;
    return upright;
  });
}

TEST(RepeatablePasses, VerticesAppendInTheOrderOfDrawing) {
  constexpr uint32_t kCount = 60000;
  const GraphicsPipelineInfo info{.vertex = vertices("APPEND(gl_VertexIndex)")};
  expectOneResult([&](const Device& device) {
    const Words list = listAfter(device, 0, {info}, kCount);
    Words expected(list.size());
    expected[0] = 2 * kCount;
    for (uint32_t index = 0; index < 2 * kCount; ++index) expected[1 + index] = index % kCount;
    EXPECT_TRUE(list == expected);
    return list;
  });
}

TEST(RepeatablePasses, FragmentsAppendInOneOrder) {
  expectOneList({{.vertex = vertices(), .fragment = fragments("APPEND(pixel)")},
                 {.vertex = vertices(), .fragment = fragments("v[imageAtomicAdd(counter, ivec2(0), 7)] ^= pixel")}},
                15000);
}

TEST(RepeatablePasses, EveryStageAppendsInOneOrder) {
  expectOneList({{.vertex = vertices("APPEND(gl_InstanceIndex + 1)"),
                  .fragment = fragments("APPEND(pixel)"),
                  .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                  .tessellationControl = withList(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
                      layout(vertices = 3) out;
                      void main() {
                        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
                        gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 2;
                        APPEND(gl_PrimitiveID);
                      })"),
                  .tessellationEvaluation = withList(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
                      layout(triangles) in;
                      void main() {
                        gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) *
                                      gl_TessCoord;
                        APPEND(gl_TessCoord.x * 100);
                      })"),
                  .geometry = withList(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
                      layout(triangles) in;
                      layout(triangle_strip, max_vertices = 3) out;
                      void main() {
                        for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); }
                        APPEND(gl_PrimitiveIDIn);
                      })")}},
                15, 200);
}

// Each shader alone commutes with itself.
TEST(RepeatablePasses, OperationsThatDoNotCommuteFollowTheDraws) {
  expectOneList({{.vertex = vertices(), .fragment = fragments("atomicAdd(v[0], pixel)")},
                 {.vertex = vertices(), .fragment = fragments("atomicXor(v[0], pixel * 77)")},
                 {.vertex = vertices("atomicAdd(v[0], gl_VertexIndex)")},
                 {.vertex = vertices("atomicXor(v[0], gl_VertexIndex)"), .fragment = fragments("atomicAdd(v[0], 5)")}},
                15000);
}

// What may happen between two draws of a pass.
enum class Interruption : uint8_t { None, Query, ManyDraws, ManyDrawsAndQuery };

Words bytesOf(const Image& image) {
  const Picture picture = image.readBack();
  return {picture.bytes.begin(), picture.bytes.end()};
}

// Gives the colour attachment, which is kept, after a pass that discards another and its depth.
Words drawAndDiscard(const Device& device, VkAttachmentLoadOp load, Interruption interruption) {
  const Image kept(device, {.extent = kExtent});
  const Image discarded(device, {.extent = kExtent});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = kExtent});
  discarded.upload(std::vector<uint8_t>(size_t{4} * kExtent.width * kExtent.height, 0x21));
  depth.upload(std::vector<uint8_t>(size_t{2} * kExtent.width * kExtent.height, 0xff));
  const Words before[] = {bytesOf(discarded), bytesOf(depth)};
  const RenderPass pass(device,
                        {.attachments = {{&kept},
                                         {&discarded, {}, load, VK_ATTACHMENT_STORE_OP_DONT_CARE},
                                         {&depth, {.depthStencil = {1}}, load, VK_ATTACHMENT_STORE_OP_DONT_CARE}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
                               layout(location = 0) out float shade;
                               void main() {
                                 gl_Position = vec4(sin(vec3(1, 2.1, 3.3) * gl_VertexIndex) * vec3(1, 1, 0.4), 1);
                                 shade = gl_Position.z += 0.5;
                               })"),
                           .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
                               layout(location = 0) in float shade;
                               layout(location = 0) out vec4 colors[2];
                               void main() { colors[0] = colors[1] = vec4(shade); })"),
                           .depthStencil = kDepthLess});
  VkQueryPool queries = VK_NULL_HANDLE;
  const VkQueryPoolCreateInfo queryInfo{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 1};
  vkCreateQueryPool(device, &queryInfo, nullptr, &queries);
  device.run([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, queries, 0, 1);
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, 30, 1, 0, 0);
    // These fill a batch, and draw nothing.
    for (int draw = 0; interruption >= Interruption::ManyDraws && draw < 20000; ++draw) vkCmdDraw(commands, 1, 1, 0, 0);
    if (interruption == Interruption::Query || interruption == Interruption::ManyDrawsAndQuery) {
      vkCmdBeginQuery(commands, queries, 0, 0);
      vkCmdEndQuery(commands, queries, 0);
    }
    vkCmdDraw(commands, 30, 1, 30, 0);
    vkCmdEndRenderPass(commands);
  });
  vkDestroyQueryPool(device, queries, nullptr);
  EXPECT_TRUE(bytesOf(discarded) == before[0] && bytesOf(depth) == before[1]);
  return bytesOf(kept);
}

TEST(RepeatablePasses, ADiscardedAttachmentKeepsWhatItHeldBefore) {
  expectOneResult([](const Device& device) {
    const Words plain = drawAndDiscard(device, VK_ATTACHMENT_LOAD_OP_CLEAR, Interruption::None);
    for (const auto load : {VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_LOAD_OP_LOAD}) {
      for (const auto interruption : {Interruption::Query, Interruption::ManyDraws, Interruption::ManyDrawsAndQuery})
        EXPECT_TRUE(drawAndDiscard(device, load, interruption) == plain) << load << " " << int(interruption);
    }
    return plain;
  });
}

// The application lacks a barrier, which a dump of each draw must not supply.
TEST(RepeatablePasses, ADrawThatReadsItsOwnAttachmentSeesTheSameWhenObserved) {
  expectOneResult([](const Device& device) {
    const Image target(device, {.extent = kExtent});
    target.upload(std::vector<uint8_t>(size_t{4} * kExtent.width * kExtent.height, 0x21));
    const auto sampler = createSampler(device);
    const DescriptorSet set(device, {sampledTexture(target.view(), sampler)});
    const RenderPass pass(device, {.attachments = {{&target, {}, VK_ATTACHMENT_LOAD_OP_LOAD}}});
    const Pipeline pipeline(device, pass,
                            {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
                                 void main() {
                                   gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1);
                                 })"),
                             .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
                                 layout(binding = 0) uniform sampler2D own;
                                 layout(location = 0) out vec4 color;
                                 void main() { color = texelFetch(own, ivec2(gl_FragCoord), 0) + 0.2; })"),
                             .sets = {&set}});
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      for (int draw = 0; draw < 3; ++draw) vkCmdDraw(commands, 3, 1, 0, 0);
      vkCmdEndRenderPass(commands);
    });
    return bytesOf(target);
  });
}

}  // namespace
}  // namespace swivel::test
