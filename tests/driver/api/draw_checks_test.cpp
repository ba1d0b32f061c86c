// A draw that lacks something says so once, and a valid one never does.
#include <algorithm>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

using Record = FunctionRef<void(VkCommandBuffer)>;

Spirv readingLocation(int location) {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "layout(location = " + std::to_string(location) + R"() in vec4 shift;
      void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, shift.z, 1); })");
}

class DrawChecks : public OwnDeviceTest {
 protected:
  Pipeline pipelineOf(GraphicsPipelineInfo info) const {
    if (info.vertex.empty()) info.vertex = coveringTriangle();
    if (info.fragment.empty()) info.fragment = writing("7");
    return {device, pass, info};
  }

  // Draws twice in each of two command buffers, and binds no sets unless `prepare` does.
  void draw(const Pipeline& pipeline, Record prepare = [](VkCommandBuffer) {}) const {
    for (int frame = 0; frame < 2; ++frame) {
      runPass(device, pass, [&](VkCommandBuffer commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
        prepare(commands);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdDraw(commands, 3, 1, 0, 0);
      });
    }
  }

  const Image target = wordImage(device);
  const RenderPass pass{device, {.attachments = {{&target}}}};
  const Image multisampled{device, {.format = VK_FORMAT_R32_UINT, .samples = VK_SAMPLE_COUNT_4_BIT}};
  const RenderPass multisampledPass{device, {.attachments = {{&multisampled}}}};
  const Buffer words{device, Words(12, 7)};
  const DescriptorSet set{device, {uniformBuffer(words)}};
  const Spirv readingSet1 = writing("word", "layout(set = 1, binding = 0) uniform Block { uint word; };");
  // Locations 0 and 1 come from bindings 0 and 5.
  const VkVertexInputBindingDescription bindings[2] = {{0, 16}, {5, 16}};
  const VkVertexInputAttributeDescription attributes[2] = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT},
                                                           {1, 5, VK_FORMAT_R32G32B32A32_SFLOAT}};
  const VkPipelineVertexInputStateCreateInfo input{
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, nullptr, 0, 2, bindings, 2, attributes};
};

TEST_F(DrawChecks, NoPipeline) {
  EXPECT_THROW(runPass(device, pass, [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1, 0, 0); }), VulkanError);
  EXPECT_TRUE(reported(device, "08606", "vkCmdBindPipeline"));
}

TEST_F(DrawChecks, OnlyTheSetsThatAreUsedMustBeBound) {
  const Pipeline pipeline = pipelineOf({.fragment = readingSet1, .sets = {&set, &set, &set}});
  const auto drawWithSet = [&](uint32_t index) {
    draw(pipeline, [&, handle = VkDescriptorSet(set)](VkCommandBuffer commands) {
      vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline.layout(), index, 1, &handle, 0,
                              nullptr);
    });
  };
  drawWithSet(1);
  EXPECT_TRUE(device.takeMessages().empty());
  EXPECT_EQ(wordsOf(target), Words{7});
  drawWithSet(0);
  EXPECT_TRUE(reported(device, "08600", "vkCmdDraw: the pipeline uses descriptor set 1"));
}

TEST_F(DrawChecks, OnlyTheVertexBuffersThatAreReadMustBeBound) {
  const Pipeline pipeline = pipelineOf({.vertex = readingLocation(1), .vertexInput = &input});
  draw(pipeline, [&](VkCommandBuffer commands) { words.bindAsVertices(commands, 5); });
  EXPECT_TRUE(device.takeMessages().empty());
  EXPECT_EQ(wordsOf(target), Words{7});
  draw(pipeline, [&](VkCommandBuffer commands) { words.bindAsVertices(commands, 0); });
  EXPECT_TRUE(reported(device, "04007", "binding 5"));
}

TEST_F(DrawChecks, ANullVertexBufferIsBound) {
  draw(pipelineOf({.vertex = readingLocation(0), .vertexInput = &input}), [](VkCommandBuffer commands) {
    VkBuffer none = VK_NULL_HANDLE;
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &none, &offset);
  });
  EXPECT_EQ(wordsOf(target), Words{7});
}

TEST_F(DrawChecks, DynamicVertexInputIsCheckedWhenItChanges) {
  const Pipeline pipeline = pipelineOf({.vertex = readingLocation(0), .dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT}});
  draw(pipeline);
  EXPECT_TRUE(reported(device, "04914", "vkCmdSetVertexInputEXT"));
  const auto readFrom = [&](VkCommandBuffer commands, uint32_t number) {
    const VkVertexInputBindingDescription2EXT binding{
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, number, 16, VK_VERTEX_INPUT_RATE_VERTEX, 1};
    const VkVertexInputAttributeDescription2EXT attribute{VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                                                          nullptr, 0, number, VK_FORMAT_R32_SFLOAT};
    SWIVEL_COMMAND(device, vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
  };
  draw(pipeline, [&](VkCommandBuffer commands) {
    words.bindAsVertices(commands, 2);
    readFrom(commands, 2);
    vkCmdDraw(commands, 3, 1, 0, 0);
    readFrom(commands, 3);
  });
  EXPECT_TRUE(reported(device, "04007", "binding 3"));
}

TEST_F(DrawChecks, NoIndexBuffer) {
  const Pipeline pipeline = pipelineOf({});
  draw(pipeline, [](VkCommandBuffer commands) { vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0); });
  EXPECT_TRUE(reported(device, "07312", "vkCmdDrawIndexed: no index buffer"));
  draw(pipeline, [&](VkCommandBuffer commands) { vkCmdDrawIndexedIndirect(commands, words, 0, 1, 20); });
  EXPECT_TRUE(reported(device, "07312", "vkCmdDrawIndexedIndirect: no index buffer"));
}

TEST_F(DrawChecks, NoViewport) {
  draw(pipelineOf({.dynamic = {VK_DYNAMIC_STATE_VIEWPORT}}));
  EXPECT_TRUE(reported(device, "07831", "vkCmdSetViewport"));
}

TEST_F(DrawChecks, NoScissor) {
  const VkViewport viewport{0, 0, 1, 1, 0, 1};
  draw(pipelineOf({.dynamic = {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT}}),
       [&](VkCommandBuffer commands) { vkCmdSetViewportWithCount(commands, 1, &viewport); });
  EXPECT_TRUE(reported(device, "07832", "vkCmdSetScissor"));
}

TEST_F(DrawChecks, DiscardNeedsNothingOfTheLaterStages) {
  GraphicsPipelineInfo info{.fragment = readingSet1,
                            .sets = {&set, &set},
                            .raster = {.rasterizerDiscardEnable = VK_TRUE},
                            .dynamic = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR}};
  draw(pipelineOf(info));
  info.dynamic.push_back(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
  const Pipeline dynamic = pipelineOf(info);
  draw(dynamic, [](VkCommandBuffer commands) { vkCmdSetRasterizerDiscardEnable(commands, VK_TRUE); });
  EXPECT_TRUE(device.takeMessages().empty());
  draw(dynamic, [](VkCommandBuffer commands) { vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE); });
  EXPECT_EQ(device.takeMessages().size(), 3U);
}

TEST_F(DrawChecks, ThePipelineHasTooManySamples) {
  draw({device, multisampledPass, {.vertex = coveringTriangle(), .fragment = writing("7")}});
  EXPECT_TRUE(reported(device, "07284", "rasterizationSamples is 4, but an attachment's sample count is 1"));
}

TEST_F(DrawChecks, APipelineThatStaysBoundIsCheckedInTheNextPass) {
  const Pipeline pipeline = pipelineOf({});
  runPass(device, pass, [&](VkCommandBuffer commands) {
    drawWith(commands, pipeline);
    vkCmdEndRenderPass(commands);
    multisampledPass.begin(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  EXPECT_TRUE(reported(device, "07284", "rasterizationSamples is 1, but an attachment's sample count is 4"));
}

TEST_F(DrawChecks, DynamicSampleCountsAreCheckedToo) {
  const Pipeline pipeline = pipelineOf({.dynamic = {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT}});
  const auto setSamples = SWIVEL_COMMAND(device, vkCmdSetRasterizationSamplesEXT);
  runPass(device, multisampledPass, [&](VkCommandBuffer commands) {
    setSamples(commands, VK_SAMPLE_COUNT_4_BIT);
    drawWith(commands, pipeline);
    EXPECT_TRUE(device.takeMessages().empty());
    setSamples(commands, VK_SAMPLE_COUNT_2_BIT);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  EXPECT_TRUE(reported(device, "07284", "rasterizationSamples is 2"));
}

TEST_F(DrawChecks, ASecondarysSampleCountsAreCheckedWhereItRuns) {
  const Pipeline pipeline = pipelineOf({});
  const VkCommandBufferInheritanceInfo inheritance = multisampledPass.inheritance();
  const Commands secondary(device, &inheritance);
  drawWith(secondary, pipeline);
  check(secondary.end(), "record");
  device.run([&](VkCommandBuffer commands) {
    multisampledPass.begin(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 1, secondary.address());
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(reported(device, "07284", "vkCmdExecuteCommands"));
}

TEST_F(DrawChecks, TheStateOfAnAbsentExtensionHasNoCommand) {
  EXPECT_NE(vkGetDeviceProcAddr(device, "vkCmdSetPolygonModeEXT"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device, "vkCmdSetCoverageToColorEnableNV"), nullptr);
}

TEST_F(DrawChecks, RepeatedMistakesDoNotFloodStandardError) {
  const Pipeline pipeline = pipelineOf({.dynamic = {VK_DYNAMIC_STATE_VIEWPORT}});
  const auto linesOf = [&](FunctionRef<void(uint32_t)> frame) {
    testing::internal::CaptureStderr();
    for (uint32_t number = 0; number < 30; ++number) frame(number);
    device.takeMessages();
    return std::ranges::count(testing::internal::GetCapturedStderr(), '\n');
  };
  EXPECT_EQ(linesOf([&](uint32_t) { draw(pipeline); }), 1);
  EXPECT_EQ(linesOf([&](uint32_t) { vkCmdDispatch(Commands(device), 1, 1, 1); }), 1);
  EXPECT_EQ(linesOf([&](uint32_t number) { vkCmdFillBuffer(Commands(device), words, 0, 64 + 4 * number, 0); }), 10);
}

}  // namespace
}  // namespace swivel::test
