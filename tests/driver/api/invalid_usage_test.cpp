// Mistakes that the driver reports, above all those of VK_QCOM_render_pass_transform.
#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

// A pass that is 4x1 in memory and 1x4 upright.
class TransformUsage : public LoaderTest {
 protected:
  VkResult tryBeginning(VkCommandBuffer secondary = VK_NULL_HANDLE) {
    const Commands commands(device);
    vkCmdBeginRenderPass(commands, &begin,
                         secondary ? VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS : VK_SUBPASS_CONTENTS_INLINE);
    if (secondary) vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdEndRenderPass(commands);
    const VkResult result = commands.end();
    if (result == VK_SUCCESS) commands.submitAndWait();
    return result;
  }

  // The secondary command buffer clears the top upright texel to 9.
  VkResult tryInheriting(const void* chain) {
    VkCommandBufferInheritanceInfo inheritance = pass.inheritance();
    inheritance.pNext = chain;
    const Commands secondary(device, &inheritance);
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, clearWord(9)};
    const VkClearRect top{{{0, 0}, {1, 1}}, 0, 1};
    vkCmdClearAttachments(secondary, 1, &clear, 1, &top);
    check(secondary.end(), "record");
    return tryBeginning(secondary);
  }

  void expectRefusal(VkResult result, const std::string& vuid, const std::string& advice) {
    EXPECT_EQ(result, VK_ERROR_VALIDATION_FAILED_EXT);
    EXPECT_TRUE(reported(device, vuid, advice));
  }

  const Image target = wordImage(device, 4);
  const RenderPass pass{device, {.attachments = {{&target, clearWord(1)}}, .degrees = 90}};
  VkRenderPassTransformBeginInfoQCOM transform{VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM, nullptr,
                                               transformOf(90)};
  VkCommandBufferInheritanceRenderPassTransformInfoQCOM inherited{
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM,
      nullptr,
      transformOf(90),
      {{0, 0}, {1, 4}}};
  VkRenderPassBeginInfo begin = [this] {
    VkRenderPassBeginInfo info = pass.beginInfo();
    info.pNext = &transform;
    return info;
  }();
};

TEST_F(TransformUsage, BothSetsOfStructureTypesWork) {
  for (int round = 0; round < 2; ++round) {
    ASSERT_EQ(tryInheriting(&inherited), VK_SUCCESS);
    EXPECT_EQ(wordsOf(target), (Words{1, 1, 1, 9}));
    std::swap(transform.sType, inherited.sType);
  }
}

TEST_F(TransformUsage, TheFlagAloneGivesAnIdentityPass) {
  begin.pNext = nullptr;
  begin.renderArea = {{0, 0}, {4, 1}};
  ASSERT_EQ(tryInheriting(nullptr), VK_SUCCESS);
  EXPECT_EQ(wordsOf(target), (Words{9, 1, 1, 1}));
}

TEST_F(TransformUsage, TheTransformIsARotation) {
  transform.transform = VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_BIT_KHR;
  expectRefusal(tryBeginning(), "02871", "mirrored");
}

TEST_F(TransformUsage, TheInheritedTransformIsARotation) {
  inherited.transform = VK_SURFACE_TRANSFORM_INHERIT_BIT_KHR;
  VkCommandBufferInheritanceInfo inheritance = pass.inheritance();
  inheritance.pNext = &inherited;
  EXPECT_THROW(Commands(device, &inheritance), VulkanError);
  EXPECT_TRUE(reported(device, "02864", "ROTATE_90"));
}

TEST_F(TransformUsage, ThePassHasTheFlag) {
  const RenderPass plain(device, {.attachments = {{&target}}});
  begin.renderPass = plain;
  expectRefusal(tryBeginning(), "02872", "VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM");
}

TEST_F(TransformUsage, TheAreaStartsAtTheOrigin) {
  begin.renderArea.offset.y = 1;
  expectRefusal(tryBeginning(), "02869", "scissor");
}

TEST_F(TransformUsage, TheAreaIsTheWholeFrame) {
  begin.renderArea.extent = {1, 3};
  expectRefusal(tryBeginning(), "02870", "whole upright frame, 1x4");
}

TEST_F(TransformUsage, TheFramebufferIsSwapped) {
  begin.renderArea.extent = {4, 1};
  expectRefusal(tryBeginning(), "02870", "not swapped: make the framebuffer and its images 1x4");
}

TEST_F(TransformUsage, ASwappedFramebufferNeedsTheStructure) {
  begin.pNext = nullptr;
  expectRefusal(tryBeginning(), "02853", "VkRenderPassTransformBeginInfoQCOM");
}

TEST_F(TransformUsage, TheImagesAreSwappedToo) {
  const Image upright(device, {.format = VK_FORMAT_R32_UINT, .extent = {1, 4}});
  const VkImageView view = upright.view();
  const auto framebuffer = create(device, vkCreateFramebuffer, vkDestroyFramebuffer,
                                  {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, 4, 1, 1});
  begin.framebuffer = framebuffer;
  expectRefusal(tryBeginning(), "04533", "swap that image's width and height");
}

TEST_F(TransformUsage, ASecondaryInheritsTheSameTransformAndArea) {
  expectRefusal(tryInheriting(nullptr), "02865", "VkCommandBufferInheritanceRenderPassTransformInfoQCOM");
  inherited.transform = transformOf(270);
  expectRefusal(tryInheriting(&inherited), "02866", "recorded for 270");
  inherited.transform = transformOf(90);
  inherited.renderArea.extent = {4, 1};
  expectRefusal(tryInheriting(&inherited), "02867", "4x1");
}

TEST_F(TransformUsage, ThePassHasNoInputOrShadingRateAttachment) {
  const Image rates(device,
                    {.format = VK_FORMAT_R8_UINT,
                     .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR | VK_IMAGE_USAGE_SAMPLED_BIT});
  const auto makePass = [&](const Subpass& subpass) {
    RenderPass(
        device,
        {.attachments = {{&target}, {&rates, {}, VK_ATTACHMENT_LOAD_OP_LOAD}}, .subpasses = {subpass}, .degrees = 90});
  };
  EXPECT_THROW(makePass({.inputs = {0}}), VulkanError);
  EXPECT_TRUE(reported(device, "02868", "input attachment"));
  EXPECT_THROW(makePass({.shadingRate = 1, .shadingRateTexel = {8, 8}}), VulkanError);
  EXPECT_TRUE(reported(device, "04521", "shading-rate attachment"));
}

TEST_F(TransformUsage, TilesAreReportedInNativeSpace) {
  ASSERT_EQ(tryBeginning(), VK_SUCCESS);
  VkTilePropertiesQCOM tiles{VK_STRUCTURE_TYPE_TILE_PROPERTIES_QCOM};
  uint32_t count = 1;
  const auto getTiles = SWIVEL_COMMAND(device, vkGetFramebufferTilePropertiesQCOM);
  ASSERT_EQ(getTiles(device, pass.framebuffer(), &count, &tiles), VK_SUCCESS);
  // Tiles hold whole quads of 4x4 fragments, counted from the upright origin at the native top right.
  EXPECT_EQ((4 - tiles.origin.x) % 8, 0);
  EXPECT_EQ(tiles.tileSize.width, 64U);
  EXPECT_EQ(tiles.origin.y, 0);
}

using Usage = LoaderTest;

TEST_F(Usage, CommandsThatWouldLeaveTheirMemoryAreRefused) {
  const Buffer small(device, 8);
  const Pipeline pipeline(device, {.shader = computing("void main() {}")});
  const auto queries = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                              {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 4});
  const auto expectRefusal = [&](const char* vuid, const char* advice, FunctionRef<void(VkCommandBuffer)> record) {
    const Commands commands(device);
    pipeline.bind(commands);
    record(commands);
    EXPECT_EQ(commands.end(), VK_ERROR_VALIDATION_FAILED_EXT) << vuid;
    EXPECT_TRUE(reported(device, vuid, advice));
  };
  const VkViewport viewport{};
  expectRefusal("00407", "buffer of 8 bytes", [&](auto commands) { vkCmdDispatchIndirect(commands, small, 0); });
  expectRefusal("09437", "pool of 4", [&](auto commands) { vkCmdResetQueryPool(commands, queries, 3, UINT32_MAX); });
  expectRefusal("00824", "12 bytes",
                [&](auto commands) { vkCmdCopyQueryPoolResults(commands, queries, 0, 3, small, 0, 4, 0); });
  expectRefusal("01223", "at most 16", [&](auto commands) { vkCmdSetViewport(commands, 16, 1, &viewport); });
  expectRefusal("00371", "maxPushConstantsSize",
                [&](auto commands) { pipeline.push(commands, std::array<char, 260>{}); });
  expectRefusal("renderpass", "vkCmdDraw: no render pass", [&](auto commands) { vkCmdDraw(commands, 3, 1, 0, 0); });
}

TEST_F(Usage, AFailedCommandBufferDoesNotRunButItsFenceIsSignalled) {
  const Buffer word(device, 4);
  const auto fence = create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  const Commands commands(device);
  vkCmdFillBuffer(commands, word, 0, 4, 5);
  vkCmdDispatch(commands, 1, 1, 1);
  EXPECT_TRUE(reported(device, "08606", "vkCmdBindPipeline"));
  EXPECT_NE(commands.end(), VK_SUCCESS);
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands.address()};
  EXPECT_NE(vkQueueSubmit(device.queue(), 1, &info, fence), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "00070", "skipped"));
  EXPECT_EQ(vkWaitForFences(device, 1, fence.address(), VK_TRUE, UINT64_MAX), VK_SUCCESS);
  EXPECT_EQ(word.read<uint32_t>(), Words{0});
}

TEST_F(Usage, AResourceMustFitItsMemory) {
  const auto buffer = create(device, vkCreateBuffer, vkDestroyBuffer,
                             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 128, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  const Owned<VkDeviceMemory> memory = device.allocate({128, 1, 1});
  EXPECT_NE(vkBindBufferMemory(device, buffer, memory, 64), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "01037", "do not fit"));
}

TEST_F(Usage, MalformedSpirvFailsThePipeline) {
  Spirv broken = computing("void main() {}");
  broken.pop_back();
  EXPECT_THROW(Pipeline(device, {.shader = broken}), VulkanError);
  EXPECT_TRUE(reported(device, "Swivel-shader", "vkCreateComputePipelines"));
}

}  // namespace
}  // namespace swivel::test
