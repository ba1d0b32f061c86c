// The fragment stage skips work that cannot change a result. Each test draws the same thing with and without a
// shortcut.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <vector>

#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

class Shortcuts : public LoaderTest {
 protected:
  static Spirv wholeTarget() {
    return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
        void main() { gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); })");
  }

  // Draws a triangle with each pipeline.
  void draw(const RenderPass& pass, const std::vector<GraphicsPipelineInfo>& infos) {
    std::vector<Pipeline> pipelines;
    for (const GraphicsPipelineInfo& info : infos) pipelines.emplace_back(device, pass, info);
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      for (const Pipeline& pipeline : pipelines) {
        pipeline.bind(commands);
        vkCmdDraw(commands, 3, 1, 0, 0);
      }
      vkCmdEndRenderPass(commands);
    });
  }
};

// Along a row, the colours and alphas of both sources and of the destination take every mix of 0, 1 and a fraction.
constexpr uint32_t kBlendInputs = 729;
constexpr const char* kBlendShader = R"(
    layout(constant_id = 0) const int kFirst = 0;
    layout(location = 0, index = 0) out vec4 first;
    layout(location = 0, index = 1) out vec4 second;
    vec4 colorOf(int number) {
      const int divisors[] = {1, 9, 81};
      int digits = int(gl_FragCoord.x) / divisors[number];
      const float codes[] = {0, 255, 171};
      return vec4(vec3(codes[digits % 3]), codes[digits / 3 % 3]) * (1.0 / 255);
    }
    void main() { first = colorOf(kFirst); second = colorOf(2); })";

// A row for each pair of factors, over a row of destinations.
std::vector<GraphicsPipelineInfo> everyBlend(const Spirv& vertex, VkBlendOp op, uint32_t factors) {
  const Spirv fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, kBlendShader);
  std::vector<GraphicsPipelineInfo> infos = {{.vertex = vertex, .fragment = fragment, .constants = {1}}};
  for (uint32_t row = 0; row < factors * factors; ++row) {
    const auto source = VkBlendFactor(row / factors);
    const auto destination = VkBlendFactor(row % factors);
    infos.push_back({.vertex = vertex,
                     .fragment = fragment,
                     .scissors = {{{0, int32_t(row)}, {kBlendInputs, 1}}},
                     .blends = {{VK_TRUE, source, destination, op, source, destination, op, kAllChannels}},
                     .blendState = {.blendConstants = {1, 0, 0.7F, 0.4F}}});
  }
  return infos;
}

TEST_F(Shortcuts, ABlendIsClampedWhereverItCanLeaveItsRange) {
  for (const VkBlendOp op : {VK_BLEND_OP_ADD, VK_BLEND_OP_SUBTRACT, VK_BLEND_OP_REVERSE_SUBTRACT, VK_BLEND_OP_MAX}) {
    const uint32_t factors =
        1 + (op == VK_BLEND_OP_ADD ? VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA : VK_BLEND_FACTOR_DST_COLOR);
    const std::vector<GraphicsPipelineInfo> blends = everyBlend(wholeTarget(), op, factors);
    const auto drawnIn = [&](VkFormat format) {
      const Image target(device, {.format = format, .extent = {kBlendInputs, factors * factors}});
      draw(RenderPass(device, {.attachments = {{&target}}}), blends);
      return target.readBack().bytes;
    };
    const std::vector<uint8_t> codes = drawnIn(VK_FORMAT_R8G8B8A8_UNORM);
    const std::vector<uint8_t> floats = drawnIn(VK_FORMAT_R32G32B32A32_SFLOAT);
    for (size_t index = 0; index < codes.size(); ++index) {
      float unclamped = 0;
      std::memcpy(&unclamped, &floats[sizeof unclamped * index], sizeof unclamped);
      ASSERT_EQ(codes[index], std::nearbyint(std::clamp(unclamped, 0.0F, 1.0F) * 255))
          << "operation " << op << ", row " << index / 4 / kBlendInputs << ", channel " << index % 4;
    }
  }
}

struct CutOutTarget {
  uint32_t size;
  VkFormat depthFormat;
};
class CutOuts : public Shortcuts, public testing::WithParamInterface<CutOutTarget> {};
INSTANTIATE_TEST_SUITE_P(Shortcuts, CutOuts,
                         testing::Values(CutOutTarget{16, VK_FORMAT_D32_SFLOAT}, CutOutTarget{64, VK_FORMAT_D32_SFLOAT},
                                         CutOutTarget{100, VK_FORMAT_D16_UNORM}));

// In one draw, a triangle's early test runs before its predecessors' depths are written, and large triangles are
// sorted. Their depths are equal, nearly equal, or cross.
TEST_P(CutOuts, InOneDrawEqualThoseInADrawEach) {
  constexpr uint32_t kTriangles = 60;
  const Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      layout(location = 0) out vec3 shade;
      void main() {
        shade = fract(vec3(0.618, 0.414, 0.732) * gl_VertexIndex);
        int triangle = gl_VertexIndex / 3;
        float depth = 0.3 + triangle * 7 % 5 * 0.1 + triangle % 3 * 1e-6 + (triangle % 7 == 0 ? 0.2 * shade.z : 0);
        gl_Position = vec4(shade.xy * 3 - 1.5, depth, 1) * (1 + triangle % 2);
      })");
  const Spirv fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) in vec3 shade;
      layout(location = 0) out vec4 color;
      void main() {
        color = vec4(sqrt(shade), fwidth(sin(9 * shade.x)));
        if (fract(5 * shade.z) < 0.3) discard;
      })");
  const Image target(device, {.extent = {GetParam().size, GetParam().size}});
  const Image depth(device, {.format = GetParam().depthFormat, .extent = target.extent()});
  const RenderPass pass(device, {.attachments = {{&target}, {&depth, {.depthStencil = {0.5F}}}}});
  for (uint32_t compare = VK_COMPARE_OP_LESS; compare <= VK_COMPARE_OP_ALWAYS; ++compare) {
    VkPipelineDepthStencilStateCreateInfo test = kDepthLess;
    test.depthCompareOp = VkCompareOp(compare);
    const Pipeline pipeline(device, pass, {.vertex = vertex, .fragment = fragment, .depthStencil = test});
    const auto drawnInRunsOf = [&](uint32_t triangles) {
      device.run([&](VkCommandBuffer commands) {
        pass.begin(commands);
        pipeline.bind(commands);
        for (uint32_t first = 0; first < kTriangles; first += triangles) {
          // A change of constants keeps the draws apart.
          pipeline.push(commands, first);
          vkCmdDraw(commands, 3 * triangles, 1, 3 * first, 0);
        }
        vkCmdEndRenderPass(commands);
      });
      return target.readBack();
    };
    const Picture apart = drawnInRunsOf(1);
    EXPECT_NE(apart, (Picture{apart.width, apart.height}));
    EXPECT_EQ(drawnInRunsOf(kTriangles), apart) << "comparison " << compare;
  }
}

TEST_F(Shortcuts, ATileIsLoadedUnlessOpaqueDrawsReplaceAllOfIt) {
  constexpr VkExtent2D kExtent = {128, 70};
  const Spirv white = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) out vec4 color;
      void main() { color = vec4(1); })");
  const Image target(device, {.extent = kExtent});
  const RenderPass pass(device, {.attachments = {{.image = &target, .load = VK_ATTACHMENT_LOAD_OP_LOAD}}});
  const std::vector<std::vector<VkRect2D>> layouts = {{{{}, kExtent}},
                                                      {{{}, {127, 70}}},
                                                      {{{1, 0}, {127, 70}}, {{0, 1}, {128, 69}}},
                                                      {{{}, {128, 69}}, {{}, {99, 70}}}};
  uint8_t old = 0;
  for (const std::vector<VkRect2D>& scissors : layouts) {
    for (const VkColorComponentFlags channels : {kAllChannels, kAllChannels >> 1}) {
      Picture expected{kExtent.width, kExtent.height};
      std::ranges::fill(expected.bytes, ++old);
      target.upload(expected.bytes);
      std::vector<GraphicsPipelineInfo> infos;
      for (const VkRect2D& part : scissors) {
        infos.push_back(
            {.vertex = wholeTarget(), .fragment = white, .scissors = {part}, .blends = {{.colorWriteMask = channels}}});
        for (uint32_t pixel = 0; pixel < part.extent.width * part.extent.height; ++pixel) {
          std::fill_n(
              expected.texel(part.offset.x + pixel % part.extent.width, part.offset.y + pixel / part.extent.width),
              std::popcount(channels), 255);
        }
      }
      draw(pass, infos);
      EXPECT_EQ(target.readBack(), expected) << "case " << int{old};
    }
  }
}

// It is streamed to memory where the last-level cache has up to 48 MiB.
TEST_F(Shortcuts, ALargeTargetIsStoredWholeUnderEveryRotation) {
  constexpr VkExtent2D kExtent = {1100, 1000};
  const Spirv position = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) out uvec4 color;
      void main() { color = uvec4(gl_FragCoord.xy, gl_FragCoord.yx + 7); })");
  Picture expected{kExtent.width, kExtent.height, 16};
  for (uint32_t y = 0; y < kExtent.height; ++y) {
    for (uint32_t x = 0; x < kExtent.width; ++x)
      std::memcpy(expected.texel(x, y), std::array{x, y, y + 7, x + 7}.data(), expected.texelSize);
  }
  for (const int degrees : {0, 90, 180, 270}) {
    const Image target(device, {.format = VK_FORMAT_R32G32B32A32_UINT, .extent = rotated(kExtent, degrees)});
    draw(RenderPass(device, {.attachments = {{&target}}, .degrees = degrees}),
         {{.vertex = wholeTarget(), .fragment = position}});
    EXPECT_TRUE(target.readBack({.degrees = degrees}) == expected) << degrees;
  }
}

}  // namespace
}  // namespace swivel::test
