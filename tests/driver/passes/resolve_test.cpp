// VK_EXT_custom_resolve in dynamic rendering, and the resolve flags of VK_KHR_maintenance10. `swivel conform` has the
// subpasses that resolve.
#include "tests/driver/passes/passes_test.hpp"

namespace swivel::test {
namespace {

class Resolves : public PassTest {
 protected:
  Resolves() : PassTest({VK_EXT_CUSTOM_RESOLVE_EXTENSION_NAME, VK_KHR_MAINTENANCE_10_EXTENSION_NAME}) {}

  Image multisampled(VkFormat format) const {
    return {device,
            {.format = format,
             .extent = kFrame,
             .samples = kFourSamples,
             .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}};
  }
  void beginCustomResolve(VkCommandBuffer commands) const {
    SWIVEL_COMMAND(device, vkCmdBeginCustomResolveEXT)(commands, nullptr);
  }
};

VkRenderingAttachmentInfo resolving(const Image& from, const Image& to, VkResolveModeFlagBits mode) {
  VkRenderingAttachmentInfo color = renderingTo(from);
  color.resolveMode = mode;
  color.resolveImageView = to.view();
  color.resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
  color.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  return color;
}

void attachmentBarrier(VkCommandBuffer commands) {
  const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                               VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                       VK_DEPENDENCY_BY_REGION_BIT, 1, &memory, 0, nullptr, 0, nullptr);
}

TEST_F(Resolves, ByAShaderReadDiscardedSamplesAndWriteAnotherFormat) {
  constexpr VkFormat kSamplesFormat = VK_FORMAT_R16_UNORM;
  const Image samples = multisampled(kSamplesFormat);
  const Image target(device, {.extent = kFrame});
  const DescriptorSet set(device, {inputAttachment(samples.view())});
  VkCustomResolveCreateInfoEXT custom{VK_STRUCTURE_TYPE_CUSTOM_RESOLVE_CREATE_INFO_EXT, nullptr, VK_FALSE, 1, &kRgba8};
  const VkPipelineRenderingCreateInfo formats{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, &custom, 0, 1,
                                              &kSamplesFormat};
  const Pipeline fill(device, {device, {.attachments = {{&samples}}}},
                      {.vertex = coveringTriangle(),
                       .fragment = painting("int(gl_FragCoord.x) + gl_SampleID * 30"),
                       .rendering = &formats});
  custom.customResolve = VK_TRUE;
  const Pipeline resolve(device, {device, {.attachments = {{&target}}}},
                         {.vertex = coveringTriangle(),
                          .fragment = painting("at(3), at(2), at(1), at(0)", R"(
                              layout(input_attachment_index = 0, binding = 0) uniform subpassInputMS given;
                              float at(int index) { return subpassLoad(given, index).r * 255; })"),
                          .sets = {&set},
                          .rendering = &formats});
  const VkRenderingAttachmentInfo color = resolving(samples, target, VK_RESOLVE_MODE_CUSTOM_BIT_EXT);
  VkRenderingInfo rendering = renderingOf(color);
  device.run([&](VkCommandBuffer commands) {
    rendering.flags = VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT | VK_RENDERING_SUSPENDING_BIT;
    vkCmdBeginRendering(commands, &rendering);
    drawWith(commands, fill);
    vkCmdEndRendering(commands);
    rendering.flags = VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT | VK_RENDERING_RESUMING_BIT;
    vkCmdBeginRendering(commands, &rendering);
    attachmentBarrier(commands);
    beginCustomResolve(commands);
    drawWith(commands, resolve);
    SWIVEL_COMMAND(device, vkCmdEndRendering2KHR)(commands, nullptr);
  });
  EXPECT_TRUE(picturesMatch(target.readBack(), pictureOf([](int32_t x, int32_t) {
                              return Rgba{uint8_t(x + 90), uint8_t(x + 60), uint8_t(x + 30), uint8_t(x)};
                            })));
}

TEST_F(Resolves, ByAShaderAreRefusedUnlessAnnounced) {
  const Image target(device, {.extent = kFrame});
  const VkRenderingAttachmentInfo color = renderingTo(target);
  const VkRenderingInfo rendering = renderingOf(color);
  const auto record = [&](VkCommandBuffer commands) {
    vkCmdBeginRendering(commands, &rendering);
    beginCustomResolve(commands);
  };
  EXPECT_TRUE(refuses(record, "11519", "VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT"));
}

// Half of the samples are black and half are white. Linear 0.5 is encoded as 187.5.
TEST_F(Resolves, OfSrgbSkipTheTransferFunctionOnRequest) {
  static constexpr VkFormat kSrgb = VK_FORMAT_B8G8R8A8_SRGB;
  constexpr VkPipelineRenderingCreateInfo kFormats{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1,
                                                   &kSrgb};
  for (const bool skips : {false, true}) {
    const Image samples = multisampled(kSrgb);
    const Image target(device, {.format = kSrgb, .extent = kFrame});
    const Picture expected = pictureOf([&](int32_t, int32_t) { return skips ? grey(128) : Rgba{188, 188, 188, 128}; });
    const RenderPass pass(
        device,
        {.attachments = {{&samples},
                         {.image = &target,
                          .flags = skips ? VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR : 0U}}});
    GraphicsPipelineInfo info{.vertex = coveringTriangle(), .fragment = painting("gl_SampleID % 2 * 255")};
    const Pipeline inObject(device, pass, info);
    runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, inObject); });
    EXPECT_TRUE(picturesMatch(target.readBack(), expected, 1));

    target.upload(greyPicture(0).bytes);
    info.rendering = &kFormats;
    const Pipeline inRendering(device, pass, info);
    const VkRenderingAttachmentFlagsInfoKHR flags{
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_FLAGS_INFO_KHR, nullptr,
        VkRenderingAttachmentFlagsKHR(skips ? VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR
                                            : VK_RENDERING_ATTACHMENT_RESOLVE_ENABLE_TRANSFER_FUNCTION_BIT_KHR)};
    VkRenderingAttachmentInfo color = resolving(samples, target, VK_RESOLVE_MODE_AVERAGE_BIT);
    color.pNext = &flags;
    const VkRenderingInfo rendering = renderingOf(color);
    device.run([&](VkCommandBuffer commands) {
      vkCmdBeginRendering(commands, &rendering);
      drawWith(commands, inRendering);
      vkCmdEndRendering(commands);
    });
    EXPECT_TRUE(picturesMatch(target.readBack(), expected, 1));
  }
}

}  // namespace
}  // namespace swivel::test
