// Nested command buffers, and what else dynamic rendering gained.
#include <deque>

#include "tests/driver/passes/passes_test.hpp"
#include "tools/lib/scenes/catalogue/pass_extensions.hpp"
#include "tools/lib/scenes/harness/checks.hpp"
#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::test {
namespace {

class Nesting : public PassTest {
 protected:
  Nesting() : PassTest({VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME}) {}

  // The last executes the one before, and so on down to the first.
  VkResult nest(std::deque<Commands>& buffers, const VkCommandBufferInheritanceInfo& inheritance) const {
    const VkCommandBuffer inner = buffers.back();
    const Commands& outer = buffers.emplace_back(device, &inheritance);
    vkCmdExecuteCommands(outer, 1, &inner);
    return outer.end();
  }
};

TEST_F(Nesting, DrawsWhatInlineCommandsDo) {
  render::Renderer renderer(device);
  for (const render::Scene& scene : render::nestedScenes()) {
    render::Scene plain = scene;
    plain.recording = {};
    EXPECT_EQ(render::differenceInBytes(renderer.render(scene, {}), renderer.render(plain, {})), "");
  }
}

TEST_F(Nesting, WorksUpToTheLimitAndIsRefusedBeyond) {
  const uint32_t limit = render::propertiesOf<VkPhysicalDeviceNestedCommandBufferPropertiesEXT>(
                             device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_PROPERTIES_EXT)
                             .maxCommandBufferNestingLevel;
  const Image target(device, {.extent = kFrame});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass, {.vertex = coveringTriangle(), .fragment = painting("pushed")});
  const VkCommandBufferInheritanceInfo inheritance = pass.inheritance();
  std::deque<Commands> buffers;
  drawWith(buffers.emplace_back(device, &inheritance), pipeline, 77);
  check(buffers.back().end(), "record");
  for (uint32_t level = 0; level < limit; ++level) ASSERT_EQ(nest(buffers, inheritance), VK_SUCCESS);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 1, buffers.back().address());
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(picturesMatch(target.readBack(), greyPicture(77)));
  EXPECT_NE(nest(buffers, inheritance), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "09376", "nested command buffers"));
}

TEST_F(Nesting, NeedsTheTransformAtEveryLevel) {
  const Image target(device, {.extent = kFrame});
  const RenderPass pass(device, {.attachments = {{&target}}, .degrees = 180});
  VkCommandBufferInheritanceInfo without = pass.inheritance();
  without.pNext = nullptr;
  std::deque<Commands> buffers;
  check(buffers.emplace_back(device, &without).end(), "record");
  EXPECT_NE(nest(buffers, pass.inheritance()), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "02865", "does not say so"));
}

TEST_F(Nesting, RefusesABufferThatExecutesItself) {
  EXPECT_TRUE(
      refuses([](VkCommandBuffer commands) { vkCmdExecuteCommands(commands, 1, &commands); }, "00089", "itself"));
}

class DynamicRendering : public PassTest {
 protected:
  DynamicRendering()
      : PassTest({VK_EXT_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_EXTENSION_NAME}) {}
};

// The pipeline has a format for location 1, which has no view, and none for the third attachment.
TEST_F(DynamicRendering, LeavesUnusedAttachmentsAlone) {
  const Image drawn(device, {.extent = kFrame});
  const Image unused(device, {.extent = kFrame});
  unused.upload(greyPicture(40).bytes);
  const VkFormat formats[] = {kRgba8, kRgba8};
  const VkPipelineRenderingCreateInfo two{
      VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 2, formats, VK_FORMAT_D32_SFLOAT};
  const Spirv fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) out vec4 colors[2];
      void main() { colors[0] = vec4(0.2); colors[1] = vec4(1); })");
  const Pipeline pipeline(
      device, {device, {.attachments = {{&drawn}, {&unused}}}},
      {.vertex = coveringTriangle(), .fragment = fragment, .depthStencil = kDepthLess, .rendering = &two});
  const VkRenderingAttachmentInfo colors[] = {renderingTo(drawn),
                                              {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO},
                                              renderingTo(unused, VK_ATTACHMENT_LOAD_OP_LOAD)};
  VkRenderingInfo rendering = renderingOf(colors[0]);
  rendering.colorAttachmentCount = 3;
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRendering(commands, &rendering);
    drawWith(commands, pipeline);
    vkCmdEndRendering(commands);
  });
  EXPECT_TRUE(picturesMatch(drawn.readBack(), greyPicture(51)));
  EXPECT_TRUE(picturesMatch(unused.readBack(), greyPicture(40)));
}

TEST_F(DynamicRendering, HasAGranularityOfOnePixel) {
  const VkRenderingAreaInfo info{VK_STRUCTURE_TYPE_RENDERING_AREA_INFO, nullptr, 0, 1, &kRgba8};
  VkExtent2D granularity{};
  SWIVEL_COMMAND(device, vkGetRenderingAreaGranularityKHR)(device, &info, &granularity);
  EXPECT_EQ(std::pair(granularity.width, granularity.height), std::pair(1U, 1U));
}

}  // namespace
}  // namespace swivel::test
