// Drawing needs little address space, however much geometry the shaders make.
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <list>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/glsl.hpp"

extern "C" [[gnu::weak]] size_t __sanitizer_get_current_allocated_bytes();

namespace swivel::test {
namespace {

using namespace client;

// A sanitizer reserves terabytes, so it runs these tests without a limit.
void withinMebibytes(rlim_t mebibytes, FunctionRef<void()> body) {
  inChild([&] {
    setenv("SWIVEL_THREADS", "4", 1);
    const rlimit limit{mebibytes << 20, mebibytes << 20};
    if (!__sanitizer_get_current_allocated_bytes) setrlimit(RLIMIT_AS, &limit);
    body();
  });
}

TEST(AddressSpace, EightDevicesDrawInSixGibibytes) {
  withinMebibytes(6144, [] {
    std::list<Device> devices;
    for (uint32_t index = 0; index < 8; ++index) drawPixel(devices.emplace_back(workloadOptions()), index);
  });
}

TEST(AddressSpace, ADeviceThatHasDrawnLeavesRoomForMemory) {
  withinMebibytes(2400, [] {
    const Device device(workloadOptions());
    drawPixel(device, 1);
    const auto memory = device.allocate({.size = 1 << 30, .memoryTypeBits = ~0U});
  });
}

// Each patch becomes 2 * level * level triangles, and each of those 32 * 256 points, two for each of 64 x 64 pixels.
// A point counts only if no later patch has been drawn before it.
void drawAmplified(uint32_t level, uint32_t patches) {
  const Device device(workloadOptions());
  const Image target(device, {.format = VK_FORMAT_R32_SFLOAT, .extent = {64, 64}});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM, .extent = {64, 64}});
  const RenderPass pass(
      device,
      {.attachments = {{&target}, {&depth, {}, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "void main() {}"),
                           .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                                                   "layout(location = 0) out float n; void main() { n = 1; }"),
                           .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                           .depthStencil = {.depthTestEnable = VK_TRUE,
                                            .depthWriteEnable = VK_TRUE,
                                            .depthCompareOp = VK_COMPARE_OP_GREATER_OR_EQUAL},
                           .blends = {{.blendEnable = VK_TRUE,
                                       .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                       .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                       .colorWriteMask = kAllChannels}},
                           .constants = {level},
                           .tessellationControl = compileGlsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
           layout(vertices = 4) out;
           layout(constant_id = 0) const uint level = 1;
           void main() { gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[gl_InvocationID % 2] = level; })"),
                           .tessellationEvaluation = compileGlsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
           layout(quads) in;
           void main() { gl_Position = vec4(gl_PrimitiveID / 16.0); })"),
                           .geometry = compileGlsl(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
           layout(triangles, invocations = 32) in;
           layout(points, max_vertices = 256) out;
           void main() {
             for (int i = gl_InvocationID * 256; i < gl_InvocationID * 256 + 256; ++i) {
               gl_Position = vec4((vec2(i % 64, i / 64 % 64) + 0.5) / 32 - 1, gl_in[0].gl_Position.z, 1);
               gl_PointSize = 1;
               EmitVertex();
             }
           })"),
                           .patchControlPoints = 1});
  const Buffer result(device, sizeof(float) * 64 * 64);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, patches, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    barrier(commands);
    target.copyTo(commands, result);
  });
  EXPECT_EQ(std::ranges::count(result.read<float>(), float(4 * level * level * patches)), 64 * 64);
}

TEST(AddressSpace, OnePatchMayBecomeMillionsOfPrimitives) {
  withinMebibytes(1200, [] { drawAmplified(isThorough() ? 64 : 20, 1); });
}

TEST(AddressSpace, JobsThatSpillAreDrawnInOrder) {
  withinMebibytes(6144, [] { drawAmplified(4, 9); });
}

}  // namespace
}  // namespace swivel::test
