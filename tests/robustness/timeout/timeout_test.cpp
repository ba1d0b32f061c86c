// Shaders that never end and work that would take for ages, with SWIVEL_TIMEOUT set.
#include <chrono>
#include <cstdlib>
#include <map>
#include <thread>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

// The driver reads it when it is first loaded.
const int kTimeoutIsSet = setenv("SWIVEL_TIMEOUT", "0.2", 1);

// spin() counts until `limit`, which it never reaches if that is odd.
constexpr const char* kSpin = R"(
    layout(binding = 0) volatile buffer State { uint limit; uint count; };
    void spin() { for (uint i = 0; i != limit; i += 2) atomicExchange(count, i + 2); }
)";

// Each calls BODY, and together they cover the framebuffer.
const std::map<VkShaderStageFlagBits, std::string> kStages = {
    {VK_SHADER_STAGE_VERTEX_BIT, R"(
        void main() { BODY; gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); })"},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
        layout(vertices = 3) out;
        void main() {
          barrier();
          BODY;
          gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 1;
          gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        })"},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
        layout(triangles) in;
        void main() { BODY; gl_Position = gl_in[int(gl_TessCoord.y + 2 * gl_TessCoord.z)].gl_Position; })"},
    {VK_SHADER_STAGE_GEOMETRY_BIT, R"(
        layout(triangles) in;
        layout(triangle_strip, max_vertices = 3) out;
        void main() { BODY; for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } })"},
    {VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 color; void main() { BODY; color = vec4(1); }"}};

// A device of its own, since it is going to be lost.
struct Victim {
  explicit Victim(uint32_t limit) : state(device, Words{limit, 0}) {}

  VkResult run(FunctionRef<void(VkCommandBuffer)> record) const try {
    device.run(record);
    return VK_SUCCESS;
  } catch (const VulkanError& error) {
    return error.result();
  }

  // A `size` of 256 gives several threads a tile.
  VkResult drawSpinningIn(VkShaderStageFlagBits spinning, uint32_t size = 256, uint32_t instances = 1) const {
    const auto code = [&](VkShaderStageFlagBits stage) {
      const std::string body = stage == spinning ? std::string(kSpin) + "#define BODY spin()\n" : "#define BODY\n";
      return compileGlsl(stage, body + kStages.at(stage));
    };
    const Image target(device, {.extent = {size, size}});
    const RenderPass pass(device, {.attachments = {{&target}}});
    const Pipeline pipeline(device, pass,
                            {.vertex = code(VK_SHADER_STAGE_VERTEX_BIT),
                             .fragment = code(VK_SHADER_STAGE_FRAGMENT_BIT),
                             .sets = {&set},
                             .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                             .tessellationControl = code(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT),
                             .tessellationEvaluation = code(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT),
                             .geometry = code(VK_SHADER_STAGE_GEOMETRY_BIT)});
    return run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      vkCmdDraw(commands, 3, instances, 0, 0);
      vkCmdEndRenderPass(commands);
    });
  }

  // With a module called "spinner".
  VkResult dispatch(const std::string& body, VkExtent3D groups = {100, 1, 1}, uint32_t times = 1) const {
    const Spirv code = computing(std::string(kSpin) + "layout(local_size_x = 64) in; void main() {" + body + "}");
    const Pipeline unnamed(device, {.shader = computing("void main() {}"), .sets = {&set}});
    const Owned<VkShaderModule> module = createShaderModule(device, code);
    const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_SHADER_MODULE, uint64_t(VkShaderModule(module)), "spinner"};
    reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(
        vkGetInstanceProcAddr(device.instance(), "vkSetDebugUtilsObjectNameEXT"))(device, &name);
    const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                           .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                                                     VK_SHADER_STAGE_COMPUTE_BIT, module, "main"},
                                           .layout = unnamed.layout()};
    VkPipeline pipeline = VK_NULL_HANDLE;
    EXPECT_EQ(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), VK_SUCCESS);
    const VkResult result = run([&](VkCommandBuffer commands) {
      unnamed.bind(commands);
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
      for (uint32_t time = 0; time < times; ++time) vkCmdDispatch(commands, groups.width, groups.height, groups.depth);
    });
    vkDestroyPipeline(device, pipeline, nullptr);
    return result;
  }

  uint32_t count() const { return state.read<uint32_t>()[1]; }

  void expectLostTo(const std::string& shader) {
    const std::vector<Message> messages = device.takeMessages();
    ASSERT_EQ(messages.size(), 1U);
    EXPECT_NE(messages[0].text.find(shader), std::string::npos) << messages[0].text;
    EXPECT_EQ(vkDeviceWaitIdle(device), VK_ERROR_DEVICE_LOST);
    const uint32_t stoppedAt = count();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    EXPECT_EQ(count(), stoppedAt);
  }

  Device device{testedManifest()};
  Buffer state;
  DescriptorSet set{device, {storageBuffer(state)}};
};

// Its routine is pipelined, which enlarges the frame that the deadline follows.
TEST(Timeout, LeavesABlendedDrawAlone) {
  const Victim victim(0);
  const Image target(victim.device, {.extent = {64, 64}});
  const RenderPass pass(victim.device, {.attachments = {{&target}}});
  const std::string vertex = "#define BODY\n" + kStages.at(VK_SHADER_STAGE_VERTEX_BIT);
  const Pipeline pipeline(victim.device, pass,
                          {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, vertex),
                           .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
                               layout(location = 0) out vec4 color;
                               void main() { color = sqrt(1 + sqrt(1 / gl_FragCoord.xyxy)); })"),
                           .blends = {kAlphaBlend}});
  const VkResult result = victim.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(result, VK_SUCCESS);
  EXPECT_EQ(target.readBack().bytes, std::vector<uint8_t>(64 * 64 * 4, 255));
}

TEST(Timeout, LosesTheDeviceToAnyGraphicsStageAndNamesIt) {
  ASSERT_EQ(kTimeoutIsSet, 0);
  const char* const names[] = {"vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment"};
  for (const char* const* name = names; const auto& [stage, source] : kStages) {
    Victim victim(1);
    EXPECT_EQ(victim.drawSpinningIn(stage), VK_ERROR_DEVICE_LOST) << *name;
    victim.expectLostTo(std::string("the ") + *name++ + " shader 'main' (");
  }
}

TEST(Timeout, StopsComputeLoopsOfEveryShape) {
  for (const char* body :
       {"for (;;) {}", "float x = limit; while (x > 0) x += 1; count = 1;",
        "if (gl_LocalInvocationIndex == 37) spin();", "while (limit != 0) { atomicAdd(count, 1); barrier(); }"}) {
    Victim victim(1);
    EXPECT_EQ(victim.dispatch(body), VK_ERROR_DEVICE_LOST) << body;
    victim.expectLostTo("the compute shader 'main' of module 'spinner'");
  }
}

TEST(Timeout, EndsADrawOfBillionsOfQuickVertices) {
  Victim victim(0);
  const Image target(victim.device, {.extent = {4, 4}});
  const RenderPass pass(victim.device, {.attachments = {{&target}}});
  const Pipeline pipeline(
      victim.device, pass,
      {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(1); }")});
  const VkResult result = victim.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, UINT32_MAX, UINT32_MAX, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(result, VK_ERROR_DEVICE_LOST);
  victim.expectLostTo("the vertex shader 'main' (");
}

TEST(Timeout, EndsADrawOfBillionsOfQuickFragments) {
  Victim victim(2);
  EXPECT_EQ(victim.drawSpinningIn(VK_SHADER_STAGE_FRAGMENT_BIT, 256, UINT32_MAX), VK_ERROR_DEVICE_LOST);
  // All five stages run, and the time may be up in any.
  victim.expectLostTo(" shader 'main' (");
}

TEST(Timeout, EndsADispatchOfBillionsOfQuickWorkgroups) {
  for (const char* body : {"spin();", "barrier(); spin();"}) {
    Victim victim(2);
    EXPECT_EQ(victim.dispatch(body, {16, UINT16_MAX, UINT16_MAX}), VK_ERROR_DEVICE_LOST) << body;
    victim.expectLostTo("the compute shader 'main' of module 'spinner'");
  }
}

TEST(Timeout, DoesNotAddUpTheDispatchesOfASubmission) {
  using namespace std::chrono_literals;
  const Victim bystander(200);
  // However quick the machine is, the last submission outlasts the timeout twice over.
  for (uint32_t times = 1;; times *= 2) {
    const auto start = std::chrono::steady_clock::now();
    ASSERT_EQ(bystander.dispatch("spin();", {1, 1, 1}, times), VK_SUCCESS);
    if (std::chrono::steady_clock::now() - start > 400ms) break;
  }
}

// Swivel makes every queue, however many a device asks for.
void submitTo(const Device& device, uint32_t index, const Commands& commands) {
  ASSERT_EQ(commands.end(), VK_SUCCESS);
  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(device, 0, index, &queue);
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands.address()};
  // This fails if the device is already lost, which the caller finds out.
  vkQueueSubmit(queue, 1, &info, VK_NULL_HANDLE);
}

// The application may destroy anything once it has seen the loss.
TEST(Timeout, TheLossIsNotSeenUntilEveryQueueHasStopped) {
  const Victim victim(1);
  const Buffer state(victim.device, Words{1, 0});
  const DescriptorSet set(victim.device, {storageBuffer(state)});
  const Spirv code = computing(std::string(kSpin) + "void main() { spin(); }");
  const Pipeline pipelines[] = {{victim.device, {.shader = code, .sets = {&victim.set}}},
                                {victim.device, {.shader = code, .sets = {&set}}}};
  const Commands commands[] = {Commands(victim.device), Commands(victim.device)};
  for (uint32_t index = 0; index < 2; ++index) {
    pipelines[index].bind(commands[index]);
    vkCmdDispatch(commands[index], 1, 1, 1);
  }
  submitTo(victim.device, 0, commands[0]);
  std::this_thread::sleep_for(std::chrono::milliseconds(80));
  submitTo(victim.device, 1, commands[1]);
  EXPECT_EQ(vkQueueWaitIdle(victim.device.queue()), VK_ERROR_DEVICE_LOST);
  const Words stoppedAt = state.read<uint32_t>();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  EXPECT_EQ(state.read<uint32_t>(), stoppedAt);
}

TEST(Timeout, AQueueThatWaitsForAnEventOrAQueryStopsThere) {
  for (const bool forEvent : {true, false}) {
    const Victim victim(1);
    const Device& device = victim.device;
    const auto event = create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
    const auto pool = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                             {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
    const Buffer word(device, Words{7});
    const Commands commands(device);
    if (forEvent) {
      vkCmdWaitEvents(commands, 1, event.address(), VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                      nullptr, 0, nullptr, 0, nullptr);
    } else {
      vkCmdCopyQueryPoolResults(commands, pool, 0, 1, word, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
    }
    vkCmdFillBuffer(commands, word, 0, 4, 0);
    submitTo(device, 1, commands);
    EXPECT_EQ(victim.dispatch("spin();"), VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(word.read<uint32_t>(), Words{7});
  }
}

TEST(Timeout, LeavesShadersThatEndAndOtherDevicesAlone) {
  const Victim bystander(6);
  const Victim victim(1);
  std::jthread spinning([&] { EXPECT_EQ(victim.dispatch("spin();"), VK_ERROR_DEVICE_LOST); });
  EXPECT_EQ(bystander.drawSpinningIn(VK_SHADER_STAGE_FRAGMENT_BIT, 4), VK_SUCCESS);
  spinning.join();
  EXPECT_EQ(bystander.dispatch("spin();", {1, 1, 1}), VK_SUCCESS);
  EXPECT_EQ(bystander.count(), 6U);
}

}  // namespace
}  // namespace swivel::test
