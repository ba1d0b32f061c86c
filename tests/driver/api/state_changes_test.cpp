// State that changes a piece at a time between draws acts as if all of it were set for each draw.
#include <deque>
#include <functional>
#include <random>
#include <set>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

class StateChanges : public OwnDeviceTest {};

TEST_F(StateChanges, StaticAndDynamicScissorsAlternate) {
  const Image target = wordImage(device, 4);
  const RenderPass pass{device, {.attachments = {{&target}}}};
  const Pipeline fixed(device, pass,
                       {.vertex = coveringTriangle(), .fragment = writing("pushed"), .scissors = {{{3, 0}, {1, 1}}}});
  const Pipeline dynamic(
      device, pass,
      {.vertex = coveringTriangle(), .fragment = writing("pushed"), .dynamic = {VK_DYNAMIC_STATE_SCISSOR}});
  runPass(device, pass, [&](VkCommandBuffer commands) {
    const VkRect2D first{{0, 0}, {1, 1}};
    const VkRect2D second{{1, 0}, {1, 1}};
    vkCmdSetScissor(commands, 0, 1, &first);
    drawWith(commands, dynamic, 1);
    drawWith(commands, fixed, 2);
    dynamic.bind(commands);
    vkCmdSetScissor(commands, 0, 1, &second);
    drawWith(commands, dynamic, 3);
  });
  EXPECT_EQ(wordsOf(target), (Words{1, 3, 0, 2}));
}

TEST_F(StateChanges, OnePassOfRandomChangesMatchesASubmissionForEachDraw) {
  const Image color{device, {.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {32, 32}}};
  const Image depth{device, {.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .extent = {32, 32}}};
  const RenderPass clearing{device, {.attachments = {{&color}, {&depth, {.depthStencil = {0.5F, 0}}}}}};
  const RenderPass loading{
      device, {.attachments = {{&color, {}, VK_ATTACHMENT_LOAD_OP_LOAD}, {&depth, {}, VK_ATTACHMENT_LOAD_OP_LOAD}}}};

  std::mt19937 random(1);
  std::vector<float> positions(256);
  for (float& position : positions) position = float(random() % 64) / 16 - 2;
  const Buffer vertices{device, positions};

  const Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      layout(location = 0) in vec2 position;
      void main() { gl_Position = vec4(position, 0.5 + position.x / 8, 1); })");
  const Spirv fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) out vec4 color;
      void main() { color = vec4(gl_FragCoord.z / 8); })");
  const VkStencilOpState stencil{.failOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL};
  std::deque<Pipeline> pipelines;
  for (const VkBlendFactor factor : {VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR}) {
    pipelines.emplace_back(
        device, clearing,
        GraphicsPipelineInfo{
            .vertex = vertex,
            .fragment = fragment,
            .attributes = {VK_FORMAT_R32G32_SFLOAT},
            .raster = {.depthBiasEnable = VK_TRUE},
            .depthStencil =
                {.depthTestEnable = VK_TRUE, .stencilTestEnable = VK_TRUE, .front = stencil, .back = stencil},
            .blends = {{.blendEnable = VK_TRUE,
                        .srcColorBlendFactor = factor,
                        .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
                        .colorWriteMask = kAllChannels}},
            .dynamic = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_DEPTH_BIAS,
                        VK_DYNAMIC_STATE_BLEND_CONSTANTS, VK_DYNAMIC_STATE_STENCIL_REFERENCE,
                        VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK,
                        VK_DYNAMIC_STATE_CULL_MODE, VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,
                        VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE}});
  }

  // Each sets one piece of state to a value that follows from `n`, which is from 0 to 3.
  using Commands = VkCommandBuffer;
  const std::vector<std::function<void(Commands, uint32_t)>> setters = {
      [&](Commands commands, uint32_t n) { pipelines[n % 2].bind(commands); },
      [](Commands commands, uint32_t n) {
        const VkViewport viewport{float(n), 0, 24, float(32 - 4 * n), 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
      },
      [](Commands commands, uint32_t n) {
        const VkRect2D scissor{{0, int32_t(3 * n)}, {32 - 5 * n, 20}};
        vkCmdSetScissor(commands, 0, 1, &scissor);
      },
      [](Commands commands, uint32_t n) { vkCmdSetDepthBias(commands, 0, 0, float(4 * n)); },
      [](Commands commands, uint32_t n) {
        const float constants[] = {float(n) / 3, 0.25F, 1 - float(n) / 3, 1};
        vkCmdSetBlendConstants(commands, constants);
      },
      [](Commands commands, uint32_t n) { vkCmdSetStencilReference(commands, VK_STENCIL_FACE_FRONT_BIT, n); },
      [](Commands commands, uint32_t n) { vkCmdSetStencilReference(commands, VK_STENCIL_FACE_BACK_BIT, n); },
      [](Commands commands, uint32_t n) { vkCmdSetStencilCompareMask(commands, VK_STENCIL_FACE_FRONT_AND_BACK, n); },
      [](Commands commands, uint32_t n) { vkCmdSetStencilWriteMask(commands, VK_STENCIL_FACE_FRONT_AND_BACK, n); },
      [](Commands commands, uint32_t n) { vkCmdSetCullMode(commands, n % 3); },
      [](Commands commands, uint32_t n) { vkCmdSetDepthCompareOp(commands, VkCompareOp(2 * n + 1)); },
      [&](Commands commands, uint32_t n) {
        const VkBuffer buffer = vertices;
        const VkDeviceSize offset = 0;
        const VkDeviceSize stride = 8 + 4 * n;
        vkCmdBindVertexBuffers2(commands, 0, 1, &buffer, &offset, nullptr, &stride);
      }};

  // The value of every piece, for each draw.
  std::vector<Words> draws(150, Words(setters.size()));
  for (size_t draw = 1; draw < draws.size(); ++draw) {
    draws[draw] = draws[draw - 1];
    const size_t piece = random() % setters.size();
    draws[draw][piece] = random() % 4;
  }
  const auto record = [&](Commands commands, uint32_t draw, bool setAll) {
    for (size_t piece = 0; piece < setters.size(); ++piece) {
      if (setAll || draws[draw][piece] != draws[draw - 1][piece]) setters[piece](commands, draws[draw][piece]);
    }
    vkCmdDraw(commands, 3, 1, draw % 40, 0);
  };

  for (uint32_t draw = 0; draw < draws.size(); ++draw) {
    runPass(device, draw == 0 ? clearing : loading, [&](Commands commands) { record(commands, draw, true); });
  }
  const Words expected = wordsOf(color);
  runPass(device, clearing, [&](Commands commands) {
    for (uint32_t draw = 0; draw < draws.size(); ++draw) record(commands, draw, draw == 0);
  });
  EXPECT_EQ(wordsOf(color), expected);
  EXPECT_GT(std::set(expected.begin(), expected.end()).size(), 100U);
}

}  // namespace
}  // namespace swivel::test
