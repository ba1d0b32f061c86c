#include "tools/lib/client/pipeline_libraries.hpp"

#include <span>

namespace swivel::client {

Owned<VkPipeline> createPipeline(const Device& device, const VkGraphicsPipelineCreateInfo& info,
                                 VkPipelineCache cache) {
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(device, cache, 1, &info, nullptr, &pipeline), "create a graphics pipeline");
  return {device, pipeline, vkDestroyPipeline};
}

PipelineLibraries createLibraries(const Device& device, const VkGraphicsPipelineCreateInfo& whole,
                                  VkPipelineCache cache) {
  const auto library = [&](VkGraphicsPipelineLibraryFlagsEXT subset, VkShaderStageFlags ownStages,
                           VkGraphicsPipelineCreateInfo part) {
    std::vector<VkPipelineShaderStageCreateInfo> stages;
    for (const auto& stage : std::span(whole.pStages, whole.stageCount)) {
      if (stage.stage & ownStages) stages.push_back(stage);
    }
    const VkGraphicsPipelineLibraryCreateInfoEXT named{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       whole.pNext, subset};
    part.sType = whole.sType;
    part.pNext = &named;
    part.flags = whole.flags | VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    part.stageCount = countOf(stages);
    part.pStages = stages.data();
    part.pDynamicState = whole.pDynamicState;
    part.renderPass = whole.renderPass;
    part.subpass = whole.subpass;
    return createPipeline(device, part, cache);
  };
  return {library(VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT, 0,
                  {.pVertexInputState = whole.pVertexInputState, .pInputAssemblyState = whole.pInputAssemblyState}),
          library(VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                  ~VkShaderStageFlags{VK_SHADER_STAGE_FRAGMENT_BIT},
                  {.pTessellationState = whole.pTessellationState,
                   .pViewportState = whole.pViewportState,
                   .pRasterizationState = whole.pRasterizationState,
                   .layout = whole.layout}),
          library(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT, VK_SHADER_STAGE_FRAGMENT_BIT,
                  {.pMultisampleState = whole.pMultisampleState,
                   .pDepthStencilState = whole.pDepthStencilState,
                   .layout = whole.layout}),
          library(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT, 0,
                  {.pMultisampleState = whole.pMultisampleState, .pColorBlendState = whole.pColorBlendState})};
}

Owned<VkPipeline> linkLibraries(const Device& device, const std::array<VkPipeline, 4>& libraries,
                                VkPipelineLayout layout) {
  const VkPipelineLibraryCreateInfoKHR linked{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              countOf(libraries), libraries.data()};
  return createPipeline(device,
                        {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, .pNext = &linked, .layout = layout});
}

}  // namespace swivel::client
