#include "tools/lib/client/shader_objects.hpp"

#include "tools/lib/client/chain.hpp"

// Adds the command vkCmdSetNAME, with these arguments.
#define SET(name, ...) commands.push_back(later(SWIVEL_COMMAND(device, vkCmdSet##name), __VA_ARGS__))

namespace swivel::client {
namespace {

using Setters = std::vector<DeferredCommand>;

void setVertexInput(Setters& commands, const Device& device, const VkGraphicsPipelineCreateInfo& whole) {
  const VkPipelineVertexInputStateCreateInfo& input = *whole.pVertexInputState;
  std::vector<VkVertexInputBindingDescription2EXT> bindings;
  for (const auto& each : std::span(input.pVertexBindingDescriptions, input.vertexBindingDescriptionCount)) {
    bindings.push_back({VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, each.binding, each.stride,
                        each.inputRate, 1});
  }
  std::vector<VkVertexInputAttributeDescription2EXT> attributes;
  for (const auto& each : std::span(input.pVertexAttributeDescriptions, input.vertexAttributeDescriptionCount)) {
    attributes.push_back({VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, each.location,
                          each.binding, each.format, each.offset});
  }
  SET(VertexInputEXT, countOf(bindings), bindings, countOf(attributes), attributes);
  SET(PrimitiveTopologyEXT, whole.pInputAssemblyState->topology);
  SET(PrimitiveRestartEnableEXT, whole.pInputAssemblyState->primitiveRestartEnable);
  SET(PatchControlPointsEXT, whole.pTessellationState->patchControlPoints);
  SET(TessellationDomainOriginEXT, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
}

void setViewports(Setters& commands, const Device& device, const VkPipelineViewportStateCreateInfo& info) {
  if (const uint32_t count = info.viewportCount)
    SET(ViewportWithCountEXT, count, std::vector(info.pViewports, info.pViewports + count));
  if (const uint32_t count = info.scissorCount)
    SET(ScissorWithCountEXT, count, std::vector(info.pScissors, info.pScissors + count));
  const auto* clip = findChained<VkPipelineViewportDepthClipControlCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT);
  if (device.hasExtension(VK_EXT_DEPTH_CLIP_CONTROL_EXTENSION_NAME))
    SET(DepthClipNegativeOneToOneEXT, clip && clip->negativeOneToOne);
}

void setRasterization(Setters& commands, const Device& device, const VkPipelineRasterizationStateCreateInfo& info) {
  SET(RasterizerDiscardEnableEXT, info.rasterizerDiscardEnable);
  SET(DepthClampEnableEXT, info.depthClampEnable);
  SET(PolygonModeEXT, info.polygonMode);
  SET(CullModeEXT, info.cullMode);
  SET(FrontFaceEXT, info.frontFace);
  SET(LineWidth, info.lineWidth);
  SET(DepthBiasEnableEXT, info.depthBiasEnable);
  SET(DepthBias, info.depthBiasConstantFactor, info.depthBiasClamp, info.depthBiasSlopeFactor);
  if (device.hasExtension(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME)) SET(RasterizationStreamEXT, 0);
  if (device.hasExtension(VK_EXT_DEPTH_CLIP_ENABLE_EXTENSION_NAME)) {
    const auto* clip = findChained<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    SET(DepthClipEnableEXT, clip ? clip->depthClipEnable : !info.depthClampEnable);
  }
  if (device.hasExtension(VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME)) {
    const auto* provoking = findChained<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
    SET(ProvokingVertexModeEXT, provoking ? provoking->provokingVertexMode : VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT);
  }
  if (device.hasExtension(VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME)) {
    const auto* lines = findChained<VkPipelineRasterizationLineStateCreateInfoEXT>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT);
    SET(LineRasterizationModeEXT, lines ? lines->lineRasterizationMode : VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT);
    SET(LineStippleEnableEXT, lines && lines->stippledLineEnable);
    if (lines && lines->stippledLineEnable) SET(LineStippleEXT, lines->lineStippleFactor, lines->lineStipplePattern);
  }
}

void setShadingRate(Setters& commands, const Device& device, const VkGraphicsPipelineCreateInfo& whole) {
  if (!device.hasExtension(VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME)) return;
  const auto* given = findChained<VkPipelineFragmentShadingRateStateCreateInfoKHR>(
      whole.pNext, VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR);
  const auto rate = given ? *given : VkPipelineFragmentShadingRateStateCreateInfoKHR{.fragmentSize = {1, 1}};
  SET(FragmentShadingRateKHR, std::vector{rate.fragmentSize}, std::vector{rate.combinerOps[0], rate.combinerOps[1]});
}

void setMultisample(Setters& commands, const Device& device, const VkPipelineMultisampleStateCreateInfo& info) {
  SET(RasterizationSamplesEXT, info.rasterizationSamples);
  SET(SampleMaskEXT, info.rasterizationSamples, std::vector{info.pSampleMask ? *info.pSampleMask : ~0U});
  SET(AlphaToCoverageEnableEXT, info.alphaToCoverageEnable);
  SET(AlphaToOneEnableEXT, info.alphaToOneEnable);
  if (!device.hasExtension(VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME)) return;
  const auto* custom = findChained<VkPipelineSampleLocationsStateCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT);
  SET(SampleLocationsEnableEXT, custom && custom->sampleLocationsEnable);
  // The locations themselves are not copied.
  if (custom && custom->sampleLocationsInfo.sampleLocationsCount != 0)
    SET(SampleLocationsEXT, std::vector{custom->sampleLocationsInfo});
}

void setDepthStencil(Setters& commands, const Device& device, const VkPipelineDepthStencilStateCreateInfo& info) {
  SET(DepthTestEnableEXT, info.depthTestEnable);
  SET(DepthWriteEnableEXT, info.depthWriteEnable);
  SET(DepthCompareOpEXT, info.depthCompareOp);
  SET(DepthBoundsTestEnableEXT, info.depthBoundsTestEnable);
  SET(DepthBounds, info.minDepthBounds, info.maxDepthBounds);
  SET(StencilTestEnableEXT, info.stencilTestEnable);
  for (const VkStencilFaceFlags face : {VK_STENCIL_FACE_FRONT_BIT, VK_STENCIL_FACE_BACK_BIT}) {
    const VkStencilOpState& state = face == VK_STENCIL_FACE_FRONT_BIT ? info.front : info.back;
    SET(StencilOpEXT, face, state.failOp, state.passOp, state.depthFailOp, state.compareOp);
    SET(StencilCompareMask, face, state.compareMask);
    SET(StencilWriteMask, face, state.writeMask);
    SET(StencilReference, face, state.reference);
  }
}

void setBlending(Setters& commands, const Device& device, const VkPipelineColorBlendStateCreateInfo& info) {
  SET(LogicOpEnableEXT, info.logicOpEnable);
  SET(LogicOpEXT, info.logicOp);
  SET(BlendConstants, std::vector(info.blendConstants, info.blendConstants + 4));
  for (uint32_t index = 0; index < info.attachmentCount; ++index) {
    const VkPipelineColorBlendAttachmentState& blend = info.pAttachments[index];
    const VkColorBlendEquationEXT equation{blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.colorBlendOp,
                                           blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor, blend.alphaBlendOp};
    SET(ColorBlendEnableEXT, index, 1, std::vector{blend.blendEnable});
    SET(ColorBlendEquationEXT, index, 1, std::vector{equation});
    SET(ColorWriteMaskEXT, index, 1, std::vector{blend.colorWriteMask});
  }
  if (!device.hasExtension(VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME) || info.attachmentCount == 0) return;
  const auto* writes = findChained<VkPipelineColorWriteCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT);
  std::vector<VkBool32> enables(info.attachmentCount, VK_TRUE);
  if (writes) enables.assign(writes->pColorWriteEnables, writes->pColorWriteEnables + writes->attachmentCount);
  SET(ColorWriteEnableEXT, countOf(enables), enables);
}

}  // namespace

Owned<VkShaderEXT> createShader(const Device& device, const VkShaderCreateInfoEXT& info) {
  VkShaderEXT shader = VK_NULL_HANDLE;
  const VkResult result = SWIVEL_COMMAND(device, vkCreateShadersEXT)(device, 1, &info, nullptr, &shader);
  // An incompatible binary has a success code.
  if (!shader) throw VulkanError(result, "create a shader object");
  return {device, shader, SWIVEL_COMMAND(device, vkDestroyShaderEXT)};
}

ShaderObjects::ShaderObjects(const Device& device, const VkGraphicsPipelineCreateInfo& whole, const Code& code,
                             const VkPipelineLayoutCreateInfo& layout) {
  VkShaderStageFlags nextStage = 0;
  for (size_t index = kStages.size(); index-- > 0;) {
    if (code[index].empty()) continue;
    const bool lacksTask = kStages[index] == VK_SHADER_STAGE_MESH_BIT_EXT && code[index - 1].empty();
    shaders_[index] =
        createShader(device, {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                              .flags = lacksTask ? VkShaderCreateFlagsEXT{VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT} : 0,
                              .stage = kStages[index],
                              .nextStage = std::exchange(nextStage, kStages[index]),
                              .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                              .codeSize = code[index].size_bytes(),
                              .pCode = code[index].data(),
                              .pName = "main",
                              .setLayoutCount = layout.setLayoutCount,
                              .pSetLayouts = layout.pSetLayouts,
                              .pushConstantRangeCount = layout.pushConstantRangeCount,
                              .pPushConstantRanges = layout.pPushConstantRanges,
                              .pSpecializationInfo = whole.pStages->pSpecializationInfo});
  }
  std::vector stages(kStages.begin(), kStages.end());
  if (!device.hasExtension(VK_EXT_MESH_SHADER_EXTENSION_NAME)) {
    std::erase(stages, VK_SHADER_STAGE_TASK_BIT_EXT);
    std::erase(stages, VK_SHADER_STAGE_MESH_BIT_EXT);
  }
  std::vector<VkShaderEXT> shaders;
  for (const VkShaderStageFlagBits stage : stages) shaders.push_back(shader(stage));
  commands_.push_back(later(SWIVEL_COMMAND(device, vkCmdBindShadersEXT), countOf(stages), stages, shaders));
  setVertexInput(commands_, device, whole);
  setViewports(commands_, device, *whole.pViewportState);
  setRasterization(commands_, device, *whole.pRasterizationState);
  setShadingRate(commands_, device, whole);
  setMultisample(commands_, device, *whole.pMultisampleState);
  setDepthStencil(commands_, device, *whole.pDepthStencilState);
  setBlending(commands_, device, *whole.pColorBlendState);
}

void ShaderObjects::bind(VkCommandBuffer commands) const {
  for (const DeferredCommand& command : commands_) command(commands);
}

}  // namespace swivel::client
