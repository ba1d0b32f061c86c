// Reads a graphics pipeline's fixed-function state. Pointers that the specification says are ignored may dangle, so
// each is read only under the conditions listed with VkGraphicsPipelineCreateInfo.
#include <algorithm>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/pipeline.hpp"
#include "icd/render_pass.hpp"

namespace swivel::icd {
namespace {

bool isDynamic(const VkGraphicsPipelineCreateInfo& pipeline, VkDynamicState state) {
  const std::span<const VkDynamicState> states = dynamicStatesOf(pipeline);
  return std::find(states.begin(), states.end(), state) != states.end();
}

VkImageAspectFlags attachmentAspectsOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  if (pipeline.renderPass) return objectOf(pipeline.renderPass)->aspectsDrawnIn(pipeline.subpass);
  VkImageAspectFlags aspects = 0;
  if (const auto* rendering = findChained<VkPipelineRenderingCreateInfo>(pipeline)) {
    if (rendering->colorAttachmentCount > 0) aspects |= VK_IMAGE_ASPECT_COLOR_BIT;
    if (rendering->depthAttachmentFormat != VK_FORMAT_UNDEFINED) aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    if (rendering->stencilAttachmentFormat != VK_FORMAT_UNDEFINED) aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  }
  return aspects;
}

raster::VertexInputState vertexInputOf(const VkPipelineVertexInputStateCreateInfo& info,
                                       const VkPipelineInputAssemblyStateCreateInfo& assembly) {
  raster::VertexInputState state{.topology = assembly.topology,
                                 .primitiveRestart = assembly.primitiveRestartEnable != 0};
  const auto checkedBinding = [](uint32_t binding) {
    checkLimit("VUID-VkVertexInputBindingDescription-binding-00618", "vertex bindings", binding + 1ULL,
               raster::kMaxVertexBindings);
    return binding;
  };
  for (const auto& binding : std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount)) {
    state.bindings[checkedBinding(binding.binding)] = {binding.stride,
                                                       binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const auto& attribute : std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount)) {
    checkLimit("VUID-VkVertexInputAttributeDescription-location-00620", "vertex attributes", attribute.location + 1ULL,
               raster::kMaxVertexAttributes);
    state.attributes[attribute.location] = {attribute.format, checkedBinding(attribute.binding), attribute.offset};
  }
  if (const auto* divisors = findChained<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info)) {
    for (const auto& each : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      state.bindings[checkedBinding(each.binding)].divisor = each.divisor;
    }
  }
  return state;
}

raster::RasterizationState rasterizationOf(const VkPipelineRasterizationStateCreateInfo& info) {
  const auto* clip = findChained<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info);
  const auto* provoking = findChained<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(info);
  return {
      .discard = info.rasterizerDiscardEnable != 0,
      .depthClamp = info.depthClampEnable != 0,
      .depthClip = clip ? clip->depthClipEnable != 0 : !info.depthClampEnable,
      .polygonMode = info.polygonMode,
      .cullMode = info.cullMode,
      .frontFace = info.frontFace,
      .provokingVertexLast = provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT,
      .depthBias = info.depthBiasEnable != 0,
      .depthBiasConstant = info.depthBiasConstantFactor,
      .depthBiasClamp = info.depthBiasClamp,
      .depthBiasSlope = info.depthBiasSlopeFactor,
      .lineWidth = info.lineWidth};
}

raster::ViewportState viewportOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineViewportStateCreateInfo& info = *pipeline.pViewportState;
  checkLimit("VUID-VkPipelineViewportStateCreateInfo-viewportCount-01218", "viewports",
             std::max(info.viewportCount, info.scissorCount), raster::kMaxViewports);
  raster::ViewportState state{.count = std::max(info.viewportCount, 1U)};
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_VIEWPORT) && !isDynamic(pipeline, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    std::copy_n(info.pViewports, info.viewportCount, state.viewports.begin());
  }
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_SCISSOR) && !isDynamic(pipeline, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)) {
    std::copy_n(info.pScissors, info.scissorCount, state.scissors.begin());
  }
  return state;
}

raster::MultisampleState multisampleOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineMultisampleStateCreateInfo& info = *pipeline.pMultisampleState;
  checkLimit("VUID-VkGraphicsPipelineCreateInfo-subpass-00758", "samples", info.rasterizationSamples,
             raster::kMaxSamples);
  const auto* locations = findChained<VkPipelineSampleLocationsStateCreateInfoEXT>(info);
  raster::MultisampleState state{.samples = std::max<uint32_t>(info.rasterizationSamples, 1),
                                 .sampleShading = info.sampleShadingEnable != 0,
                                 .minSampleShading = info.minSampleShading,
                                 .sampleMask = info.pSampleMask ? *info.pSampleMask : ~0U,
                                 .alphaToCoverage = info.alphaToCoverageEnable != 0,
                                 .alphaToOne = info.alphaToOneEnable != 0,
                                 .customLocations = locations && locations->sampleLocationsEnable};
  if (state.customLocations && !isDynamic(pipeline, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT)) {
    state.locations = sampleLocationsOf(locations->sampleLocationsInfo);
  }
  return state;
}

raster::DepthStencilState depthStencilOf(const VkPipelineDepthStencilStateCreateInfo& info) {
  return {.depthTest = info.depthTestEnable != 0,
          .depthWrite = info.depthWriteEnable != 0,
          .depthCompare = info.depthCompareOp,
          .depthBoundsTest = info.depthBoundsTestEnable != 0,
          .minDepthBounds = info.minDepthBounds,
          .maxDepthBounds = info.maxDepthBounds,
          .stencilTest = info.stencilTestEnable != 0,
          .front = info.front,
          .back = info.back};
}

raster::BlendState blendOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineColorBlendStateCreateInfo& info = *pipeline.pColorBlendState;
  raster::BlendState state{.logicOpEnable = info.logicOpEnable != 0, .logicOp = info.logicOp};
  std::copy_n(info.pAttachments, std::min(info.attachmentCount, raster::kMaxColorAttachments),
              state.attachments.begin());
  std::copy_n(info.blendConstants, 4, state.constants.begin());
  const auto* writes = findChained<VkPipelineColorWriteCreateInfoEXT>(info);
  if (writes && !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    state.colorWriteEnable = colorWriteMaskOf({writes->pColorWriteEnables, writes->attachmentCount});
  }
  return state;
}

}  // namespace

std::span<const VkDynamicState> dynamicStatesOf(const VkGraphicsPipelineCreateInfo& info) {
  if (!info.pDynamicState) return {};
  return {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
}

raster::PipelineState fixedFunctionStateOf(const VkGraphicsPipelineCreateInfo& info) {
  raster::PipelineState state;
  if (!info.pVertexInputState || !info.pInputAssemblyState || !info.pRasterizationState) {
    throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pStages-02097",
                       "pVertexInputState, pInputAssemblyState or pRasterizationState is null; give all three");
  }
  state.vertexInput = vertexInputOf(*info.pVertexInputState, *info.pInputAssemblyState);
  state.rasterization = rasterizationOf(*info.pRasterizationState);
  if (state.rasterization.discard && !isDynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)) return state;

  if (info.pViewportState) state.viewport = viewportOf(info);
  if (info.pMultisampleState) state.multisample = multisampleOf(info);
  const VkImageAspectFlags aspects = attachmentAspectsOf(info);
  if ((aspects & ~VK_IMAGE_ASPECT_COLOR_BIT) && info.pDepthStencilState) {
    state.depthStencil = depthStencilOf(*info.pDepthStencilState);
  }
  if ((aspects & VK_IMAGE_ASPECT_COLOR_BIT) && info.pColorBlendState) state.blend = blendOf(info);
  if (const auto* rate = findChained<VkPipelineFragmentShadingRateStateCreateInfoKHR>(info)) {
    state.shadingRate = {rate->fragmentSize, {rate->combinerOps[0], rate->combinerOps[1]}};
  }
  return state;
}

}  // namespace swivel::icd
