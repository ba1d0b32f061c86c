// Pipeline libraries, and maintenance5's ways to create a pipeline.
#include "tests/driver/pipelines/pipelines_test.hpp"

namespace swivel::test {
namespace {

constexpr VkGraphicsPipelineLibraryFlagsEXT kGeometry = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkGraphicsPipelineLibraryFlagsEXT kFragments = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;

// Nothing may follow it.
template <typename T>
const T* dangling() {
  return reinterpret_cast<const T*>(alignof(T));  // NOLINT(performance-no-int-to-ptr)
}

class Libraries : public PipelinesTest {
 protected:
  Pipeline fromLibraries(GraphicsPipelineInfo info) const {
    info.construction = Construction::Libraries;
    return {device, pass, info};
  }

  Owned<VkPipelineLayout> independent(const std::vector<VkDescriptorSetLayout>& sets) const {
    return create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout,
                  {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                   .flags = VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT,
                   .setLayoutCount = countOf(sets),
                   .pSetLayouts = sets.data()});
  }

  // Its code is inline, and its flags are in their wide form. What its subset ignores dangles.
  Owned<VkPipeline> shaderLibrary(VkGraphicsPipelineLibraryFlagsEXT subset, const Spirv& code, VkPipelineLayout layout,
                                  VkPipelineCreateFlags2 flags = 0) const {
    const bool geometry = subset == kGeometry;
    const VkShaderModuleCreateInfo module{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size() * 4,
                                          code.data()};
    const VkPipelineShaderStageCreateInfo stage{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .pNext = &module,
        .stage = geometry ? VK_SHADER_STAGE_VERTEX_BIT : VK_SHADER_STAGE_FRAGMENT_BIT,
        .pName = "main"};
    const VkViewport viewport{0, 0, 1, 1, 0, 1};
    const VkRect2D scissor{{}, {1, 1}};
    const VkPipelineViewportStateCreateInfo viewports{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &scissor};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineCreateFlags2CreateInfo wide{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                flags | VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR};
    const VkGraphicsPipelineLibraryCreateInfoEXT named{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       &wide, subset};
    return createPipeline(
        device, {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                 .pNext = &named,
                 // The wide flags replace this one.
                 .flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
                 .stageCount = 1,
                 .pStages = &stage,
                 .pVertexInputState = dangling<VkPipelineVertexInputStateCreateInfo>(),
                 .pInputAssemblyState = dangling<VkPipelineInputAssemblyStateCreateInfo>(),
                 .pTessellationState = dangling<VkPipelineTessellationStateCreateInfo>(),
                 .pViewportState = geometry ? &viewports : dangling<VkPipelineViewportStateCreateInfo>(),
                 .pRasterizationState = geometry ? &raster : dangling<VkPipelineRasterizationStateCreateInfo>(),
                 .pDepthStencilState = dangling<VkPipelineDepthStencilStateCreateInfo>(),
                 .pColorBlendState = dangling<VkPipelineColorBlendStateCreateInfo>(),
                 .layout = layout,
                 .renderPass = pass});
  }

  Owned<VkPipeline> link(VkPipeline geometry, VkPipeline fragments, VkPipelineLayout layout) const {
    return linkLibraries(device, {plain.libraries()[0], geometry, fragments, plain.libraries()[3]}, layout);
  }

  static void bindAndDraw(VkCommandBuffer commands, VkPipeline pipeline) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
  }

  const Pipeline plain = fromLibraries({.vertex = passing("1"), .fragment = forwarding("passed + 10")});
};

TEST_F(Libraries, LinkInAnyCombination) {
  const Pipeline other = fromLibraries({.vertex = passing("2"), .fragment = forwarding("passed + 20")});
  const auto drawnWith = [&](const Pipeline& geometry, const Pipeline& fragments) {
    const Owned<VkPipeline> linked = link(geometry.libraries()[1], fragments.libraries()[2], plain.layout());
    return drawn([&](VkCommandBuffer commands) { bindAndDraw(commands, linked); });
  };
  EXPECT_EQ(drawnWith(plain, other), 21U);
  EXPECT_EQ(drawnWith(other, plain), 12U);
}

// Neither library knows how many dynamic buffers the other's set has.
TEST_F(Libraries, IndependentSetsHaveTheirOwnDynamicOffsets) {
  Words numbers(256);
  for (uint32_t index = 0; index < numbers.size(); ++index) numbers[index] = index / 64;
  const Buffer buffer(device, numbers);
  const Descriptor dynamic{.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, .buffer = {buffer, 0, 4}};
  const DescriptorSet first(device, {dynamic, dynamic});
  const DescriptorSet second(device, {dynamic});
  const auto onlyFirst = independent({first.layout(), VK_NULL_HANDLE});
  const auto onlySecond = independent({VK_NULL_HANDLE, second.layout()});
  const auto both = independent({first.layout(), second.layout()});
  const auto geometry = shaderLibrary(kGeometry, passing("10 * a + b", R"(layout(binding = 0) uniform A { uint a; };
                                                        layout(binding = 1) uniform B { uint b; };)"),
                                      onlyFirst);
  const auto fragments = shaderLibrary(
      kFragments, forwarding("10 * passed + c", "layout(set = 1, binding = 0) uniform C { uint c; };"), onlySecond);
  const auto linked = link(geometry, fragments, both);
  const VkDescriptorSet sets[] = {first, second};

  EXPECT_EQ(drawn([&](VkCommandBuffer commands) {
              const uint32_t offsets[] = {256, 512, 768};
              vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, both, 0, 2, sets, 3, offsets);
              bindAndDraw(commands, linked);
            }),
            123U);
  EXPECT_EQ(drawn([&](VkCommandBuffer commands) {
              const uint32_t offsets[] = {768, 512, 256};
              vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, onlyFirst, 0, 1, sets, 2, offsets);
              vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, onlySecond, 1, 1, sets + 1, 1,
                                      offsets + 2);
              bindAndDraw(commands, linked);
            }),
            321U);
}

TEST_F(Libraries, WideFlagsCanForbidCompiling) {
  const auto library = shaderLibrary(kGeometry, passing("3"), plain.layout(),
                                     VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT);
  EXPECT_EQ(VkPipeline(library), VkPipeline{});
}

TEST_F(Libraries, ViewIndexCanBeTheDeviceIndex) {
  const Image layers = wordImage(device, 1, 2);
  const RenderPass views(device, {.attachments = {{&layers}}, .subpasses = {{.colors = {0}, .viewMask = 0b11}}});
  const auto secondView = [&](VkPipelineCreateFlags2 flags) {
    const VkPipelineCreateFlags2CreateInfo wide{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr, flags};
    const std::string multiview = "#extension GL_EXT_multiview : require\n";
    const Pipeline pipeline(device, views,
                            {.vertex = passing("10 * gl_ViewIndex", multiview),
                             .fragment = forwarding("100 + passed + gl_ViewIndex", multiview),
                             .next = &wide});
    runPass(device, views, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
    return wordsOf(layers, 1)[0];
  };
  EXPECT_EQ(secondView(0), 111U);
  EXPECT_EQ(secondView(VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT), 100U);
}

TEST_F(Libraries, BindingOneIsRefused) {
  EXPECT_THROW(drawn([&](VkCommandBuffer commands) {
                 vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, plain.libraries()[1]);
               }),
               VulkanError);
  EXPECT_TRUE(reported(device, "03382", "link it"));
}

TEST_F(Libraries, LinkingNeedsLibrariesAndAVertexShader) {
  EXPECT_THROW(link(plain, plain.libraries()[2], plain.layout()), VulkanError);
  EXPECT_TRUE(reported(device, "03381", "VK_PIPELINE_CREATE_LIBRARY_BIT_KHR"));
  EXPECT_THROW(link(plain.libraries()[2], plain.libraries()[2], plain.layout()), VulkanError);
  EXPECT_TRUE(reported(device, "02096", "no vertex stage"));
}

}  // namespace
}  // namespace swivel::test
