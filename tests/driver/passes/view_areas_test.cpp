// VK_QCOM_multiview_per_view_render_areas. The catalogue's scenes cover loads, stores and resolves.
#include "tests/driver/passes/passes_test.hpp"
#include "tools/lib/scenes/harness/by_hand.hpp"

namespace swivel::test {
namespace {

constexpr VkRect2D kAreas[] = {{{5, 3}, {30, 66}}, {{67, 41}, {22, 10}}};

class ViewAreas : public PassTest {
 protected:
  ViewAreas() : PassTest({VK_QCOM_MULTIVIEW_PER_VIEW_RENDER_AREAS_EXTENSION_NAME}) {}

  Image target(int degrees = 0) const {
    Image image(device, {.extent = rotated(kFrame, degrees), .layers = 2});
    for (const uint32_t layer : {0, 1}) image.upload(greyPicture(40).bytes, {.layer = layer});
    return image;
  }

  static void expectOnlyAreasToBe(const Image& image, int value, int degrees = 0) {
    for (const uint32_t view : {0, 1}) {
      const Picture expected =
          pictureOf([&](int32_t x, int32_t y) { return grey(holds(kAreas[view], x, y) ? value : 40); });
      EXPECT_TRUE(picturesMatch(image.readBack({.layer = view, .degrees = degrees}), expected))
          << "view " << view << " at " << degrees << " degrees";
    }
  }
};

TEST_F(ViewAreas, AreNativeAndConfineDrawsAndClearsAcrossAFlush) {
  for (const int degrees : kRotations) {
    const Image image = target(degrees);
    const RenderPass pass(device, {.attachments = {{&image}},
                                   .subpasses = {{.colors = {0}, .viewMask = 0b11}},
                                   .degrees = degrees,
                                   .viewAreas = {render::rotated(kAreas[0], kFrame, degrees),
                                                 render::rotated(kAreas[1], kFrame, degrees)}});
    constexpr VkPipelineColorBlendAttachmentState kAdd{VK_TRUE,         VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                                                       VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                                                       VK_BLEND_OP_ADD, kAllChannels};
    const Pipeline adding(device, pass,
                          {.vertex = coveringTriangle(), .fragment = painting("pushed"), .blends = {kAdd}});
    const Owned<VkQueryPool> passed = create(
        device, vkCreateQueryPool, vkDestroyQueryPool,
        {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 2});
    device.run([&](VkCommandBuffer commands) {
      const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, clearGrey(100)};
      const VkClearRect everywhere{kWholeFrame, 0, 1};
      vkCmdResetQueryPool(commands, passed, 0, 2);
      pass.begin(commands);
      vkCmdClearAttachments(commands, 1, &clear, 1, &everywhere);
      vkCmdBeginQuery(commands, passed, 0, VK_QUERY_CONTROL_PRECISE_BIT);
      drawWith(commands, adding, 7);
      vkCmdEndQuery(commands, passed, 0);
      drawWith(commands, adding, 20);
      vkCmdEndRenderPass(commands);
    });
    expectOnlyAreasToBe(image, 127, degrees);
    uint32_t counts[2]{};
    check(vkGetQueryPoolResults(device, passed, 0, 2, sizeof counts, counts, 4, VK_QUERY_RESULT_WAIT_BIT), "read");
    EXPECT_EQ(counts[0] + counts[1], 30 * 66 + 22 * 10);
  }
}

TEST_F(ViewAreas, ApplyToDynamicRendering) {
  const Image image = target();
  VkRenderingAttachmentInfo color = renderingTo(image);
  color.clearValue = clearGrey(9);
  const VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM areas{
      VK_STRUCTURE_TYPE_MULTIVIEW_PER_VIEW_RENDER_AREAS_RENDER_PASS_BEGIN_INFO_QCOM, nullptr, 2, kAreas};
  VkRenderingInfo rendering = renderingOf(color, &areas);
  rendering.viewMask = 0b11;
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRendering(commands, &rendering);
    vkCmdEndRendering(commands);
  });
  expectOnlyAreasToBe(image, 9);
}

TEST_F(ViewAreas, AreReportedIfGivenUprightToARotatedPass) {
  const Image image = target(90);
  const RenderPass pass(device, {.attachments = {{&image}},
                                 .subpasses = {{.colors = {0}, .viewMask = 0b11}},
                                 .degrees = 90,
                                 .viewAreas = {kAreas[0], kAreas[1]}});
  runPass(device, pass, [](VkCommandBuffer) {});
  EXPECT_TRUE(reported(device, "07860", "give it as it lies in the image"));
}

}  // namespace
}  // namespace swivel::test
