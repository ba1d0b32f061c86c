#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

using AttachmentLimits = LoaderTest;

// robustFragmentShadingRateAttachmentAccess
TEST_F(AttachmentLimits, BeyondASmallShadingRateAttachmentFragmentsAreOnePixel) {
  const Image target = wordImage(device, 16);
  const Image rates(device, {.format = VK_FORMAT_R8_UINT,
                             .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR |
                                      VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  constexpr uint8_t kTwoWide = 4;
  rates.upload({&kTwoWide, 1});
  const RenderPass pass(device, {.attachments = {{&target}, {&rates, {}, VK_ATTACHMENT_LOAD_OP_LOAD}},
                                 .subpasses = {{.colors = {0}, .shadingRate = 1, .shadingRateTexel = {8, 8}}}});
  const VkPipelineFragmentShadingRateStateCreateInfoKHR fromAttachment{
      VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR,
      nullptr,
      {1, 1},
      {VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR, VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR}};
  const Pipeline pipeline(
      device, pass,
      {.vertex = coveringTriangle(),
       .fragment = writing("gl_ShadingRateEXT", "#extension GL_EXT_fragment_shading_rate : require\n"),
       .next = &fromAttachment});
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
  Words expected(16);
  std::fill_n(expected.begin(), 8, kTwoWide);
  EXPECT_EQ(wordsOf(target), expected);
}

TEST_F(AttachmentLimits, MoreInputsThanATileServesAreRefused) {
  const Image target(device, {.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const auto makePass = [&](size_t inputs) {
    RenderPass(device, {.attachments = {{&target}}, .subpasses = {{.colors = {0}, .inputs = Words(inputs, 0)}}});
  };
  makePass(16);
  EXPECT_THROW(makePass(17), VulkanError);
  EXPECT_TRUE(reported(device, "Swivel-tile-inputs", "at most 16"));
}

TEST_F(AttachmentLimits, ALargeDepthBiasIsNearlyThatManySteps) {
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM});
  const RenderPass pass(device, {.attachments = {{&depth, {.depthStencil = {1, 0}}}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = coveringTriangle(),
                           .raster = {.depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = 16384},
                           .depthStencil = kDepthLess});
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
  const std::vector<uint8_t> bytes = depth.readBack().bytes;
  EXPECT_NEAR((bytes[0] | bytes[1] << 8) / 65535.0, 0.75, 0.003);
}

}  // namespace
}  // namespace swivel::test
