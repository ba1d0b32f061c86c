// A pipeline may leave out the state that is dynamic.
#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

class NullState : public LoaderTest {
 protected:
  // Every state pointer of the pipeline is null.
  Owned<VkPipeline> createPipeline() const {
    const auto vertex = createShaderModule(device, coveringTriangle());
    const auto fragment = createShaderModule(device, writing("7"));
    constexpr auto kStage = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO;
    const VkPipelineShaderStageCreateInfo stages[] = {
        {kStage, nullptr, 0, VK_SHADER_STAGE_VERTEX_BIT, vertex, "main"},
        {kStage, nullptr, 0, VK_SHADER_STAGE_FRAGMENT_BIT, fragment, "main"}};
    const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                   countOf(states), states.data()};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .stageCount = 2,
                                            .pStages = stages,
                                            .pDynamicState = &dynamic,
                                            .layout = layout,
                                            .renderPass = pass};
    VkPipeline handle = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &handle), "create a pipeline");
    return {device, handle, vkDestroyPipeline};
  }

  void setState(VkCommandBuffer commands) const {
    const VkViewport viewport{0, 0, 1, 1, 0, 1};
    const VkRect2D scissor{{}, {1, 1}};
    const VkSampleMask samples = 1;
    const VkBool32 blends = VK_FALSE;
    SWIVEL_COMMAND(device, vkCmdSetVertexInputEXT)(commands, 0, nullptr, 0, nullptr);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);
    vkCmdSetViewportWithCount(commands, 1, &viewport);
    vkCmdSetScissorWithCount(commands, 1, &scissor);
    SWIVEL_COMMAND(device, vkCmdSetDepthClampEnableEXT)(commands, VK_FALSE);
    vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
    SWIVEL_COMMAND(device, vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    vkCmdSetFrontFace(commands, VK_FRONT_FACE_CLOCKWISE);
    vkCmdSetDepthBiasEnable(commands, VK_FALSE);
    SWIVEL_COMMAND(device, vkCmdSetRasterizationSamplesEXT)(commands, VK_SAMPLE_COUNT_1_BIT);
    SWIVEL_COMMAND(device, vkCmdSetSampleMaskEXT)(commands, VK_SAMPLE_COUNT_1_BIT, &samples);
    SWIVEL_COMMAND(device, vkCmdSetAlphaToCoverageEnableEXT)(commands, VK_FALSE);
    SWIVEL_COMMAND(device, vkCmdSetAlphaToOneEnableEXT)(commands, VK_FALSE);
    SWIVEL_COMMAND(device, vkCmdSetLogicOpEnableEXT)(commands, VK_FALSE);
    SWIVEL_COMMAND(device, vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &blends);
    SWIVEL_COMMAND(device, vkCmdSetColorWriteMaskEXT)(commands, 0, 1, &kAllChannels);
  }

  const Image target = wordImage(device);
  const RenderPass pass{device, {.attachments = {{&target}}}};
  const Owned<VkPipelineLayout> layout =
      create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout, {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO});
  std::vector<VkDynamicState> states{VK_DYNAMIC_STATE_VERTEX_INPUT_EXT,
                                     VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY,
                                     VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE,
                                     VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT,
                                     VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT,
                                     VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT,
                                     VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE,
                                     VK_DYNAMIC_STATE_POLYGON_MODE_EXT,
                                     VK_DYNAMIC_STATE_CULL_MODE,
                                     VK_DYNAMIC_STATE_FRONT_FACE,
                                     VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                                     VK_DYNAMIC_STATE_DEPTH_BIAS,
                                     VK_DYNAMIC_STATE_LINE_WIDTH,
                                     VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT,
                                     VK_DYNAMIC_STATE_SAMPLE_MASK_EXT,
                                     VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT,
                                     VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT,
                                     VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT,
                                     VK_DYNAMIC_STATE_LOGIC_OP_EXT,
                                     VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT,
                                     VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                                     VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT,
                                     VK_DYNAMIC_STATE_BLEND_CONSTANTS};
};

TEST_F(NullState, AllOfItMayBeNull) {
  const Owned<VkPipeline> pipeline = createPipeline();
  runPass(device, pass, [&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    setState(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  EXPECT_EQ(wordsOf(target), Words{7});
}

TEST_F(NullState, RasterizationStateIsNeededWhileAPartOfItIsStatic) {
  std::erase(states, VK_DYNAMIC_STATE_CULL_MODE);
  EXPECT_THROW(createPipeline(), VulkanError);
  EXPECT_TRUE(reported(device, "06601", "dynamic"));
}

}  // namespace
}  // namespace swivel::test
