// Reads a graphics pipeline's fixed-function state. Pointers that the specification says are ignored may dangle, so
// each is read only under the conditions listed with VkGraphicsPipelineCreateInfo.
#include <algorithm>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/pipeline.hpp"
#include "icd/objects/render_pass.hpp"

namespace swivel::icd {
namespace {

std::span<const VkDynamicState> dynamicStatesOf(const VkGraphicsPipelineCreateInfo& info) {
  if (!info.pDynamicState) return {};
  return {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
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

raster::VertexInputState vertexLayoutOf(const VkPipelineVertexInputStateCreateInfo& info) {
  raster::VertexInputState state =
      icd::vertexLayoutOf(std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount),
                          std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount));
  if (const auto* divisors = findChained<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info)) {
    for (const auto& each : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      state.bindings[checkedBinding(each.binding)].divisor = each.divisor;
    }
  }
  return state;
}

raster::VertexInputState vertexInputOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  raster::VertexInputState state;
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && pipeline.pVertexInputState) {
    state = vertexLayoutOf(*pipeline.pVertexInputState);
  }
  if (const auto* assembly = pipeline.pInputAssemblyState) {
    state.topology = assembly->topology;
    state.primitiveRestart = assembly->primitiveRestartEnable;
  }
  const bool tessellates = std::any_of(pipeline.pStages, pipeline.pStages + pipeline.stageCount, [](const auto& stage) {
    return stage.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
  });
  if (tessellates && pipeline.pTessellationState) {
    const VkPipelineTessellationStateCreateInfo& info = *pipeline.pTessellationState;
    if (!isDynamic(pipeline, VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT))
      state.patchSize = checkedPatchSize(info.patchControlPoints);
    const auto* domain = findChained<VkPipelineTessellationDomainOriginStateCreateInfo>(info);
    state.lowerLeftDomainOrigin = domain && domain->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
  }
  return state;
}

// It may be null if all of its own members are dynamic.
const VkPipelineRasterizationStateCreateInfo& rasterizationInfoOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  static constexpr VkPipelineRasterizationStateCreateInfo kDefault{.lineWidth = 1};
  constexpr VkDynamicState kMembers[] = {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT,
                                         VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE,
                                         VK_DYNAMIC_STATE_POLYGON_MODE_EXT,
                                         VK_DYNAMIC_STATE_CULL_MODE,
                                         VK_DYNAMIC_STATE_FRONT_FACE,
                                         VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                                         VK_DYNAMIC_STATE_DEPTH_BIAS,
                                         VK_DYNAMIC_STATE_LINE_WIDTH};
  if (pipeline.pRasterizationState) return *pipeline.pRasterizationState;
  if (std::ranges::all_of(kMembers, [&](VkDynamicState state) { return isDynamic(pipeline, state); })) return kDefault;
  throw InvalidUsage("VUID-VkGraphicsPipelineCreateInfo-pRasterizationState-06601",
                     "pRasterizationState is null; give one, or make all of its members dynamic");
}

raster::RasterizationState rasterizationOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineRasterizationStateCreateInfo& info = rasterizationInfoOf(pipeline);
  const auto* clip = findChained<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info);
  const auto* provoking = findChained<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(info);
  const auto* lines = findChained<VkPipelineRasterizationLineStateCreateInfoEXT>(info);
  const auto* stream = findChained<VkPipelineRasterizationStateStreamCreateInfoEXT>(info);
  raster::RasterizationState state{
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
  if (stream && !isDynamic(pipeline, VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT)) {
    state.stream = checkedStream(stream->rasterizationStream);
  }
  if (lines) {
    state.lineMode = lines->lineRasterizationMode;
    state.stipple = lines->stippledLineEnable;
    state.stippleFactor = std::max(lines->lineStippleFactor, 1U);
    state.stipplePattern = lines->lineStipplePattern;
  }
  return state;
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
  const auto* locations = findChained<VkPipelineSampleLocationsStateCreateInfoEXT>(info);
  raster::MultisampleState state{.sampleShading = info.sampleShadingEnable != 0,
                                 .minSampleShading = info.minSampleShading,
                                 .alphaToCoverage = info.alphaToCoverageEnable != 0,
                                 .alphaToOne = info.alphaToOneEnable != 0,
                                 .customLocations = locations && locations->sampleLocationsEnable};
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT))
    state.samples = checkedSamples(info.rasterizationSamples);
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT) && info.pSampleMask) state.sampleMask = *info.pSampleMask;
  const bool mayUseLocations =
      state.customLocations || (locations && isDynamic(pipeline, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT));
  if (mayUseLocations && !isDynamic(pipeline, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT)) {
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
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) ||
      !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) ||
      !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)) {
    std::copy_n(info.pAttachments, std::min(info.attachmentCount, raster::kMaxColorAttachments),
                state.attachments.begin());
  }
  std::copy_n(info.blendConstants, 4, state.constants.begin());
  const auto* writes = findChained<VkPipelineColorWriteCreateInfoEXT>(info);
  if (writes && !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    state.colorWriteEnable = colorWriteMaskOf({writes->pColorWriteEnables, writes->attachmentCount});
  }
  return state;
}

}  // namespace

bool isDynamic(const VkGraphicsPipelineCreateInfo& pipeline, VkDynamicState state) {
  const std::span<const VkDynamicState> states = dynamicStatesOf(pipeline);
  return std::find(states.begin(), states.end(), state) != states.end();
}

std::vector<CopyState> dynamicCopiersOf(const VkGraphicsPipelineCreateInfo& info) {
  std::vector<CopyState> copiers;
  for (VkDynamicState state : dynamicStatesOf(info)) {
    if (const CopyState copy = copierOf(state)) copiers.push_back(copy);
  }
  const bool clipFollowsClamp =
      !isDynamic(info, VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT) &&
      !findChained<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(rasterizationInfoOf(info));
  if (clipFollowsClamp && isDynamic(info, VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT)) {
    copiers.push_back([](raster::PipelineState& to, const raster::PipelineState& from) {
      to.rasterization.depthClip = !from.rasterization.depthClamp;
    });
  }
  return copiers;
}

raster::PipelineState fixedFunctionStateOf(const VkGraphicsPipelineCreateInfo& info) {
  raster::PipelineState state;
  state.vertexInput = vertexInputOf(info);
  state.rasterization = rasterizationOf(info);
  if (state.rasterization.discard && !isDynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)) return state;

  if (info.pViewportState) {
    state.viewport = viewportOf(info);
    const auto* clip = findChained<VkPipelineViewportDepthClipControlCreateInfoEXT>(*info.pViewportState);
    state.rasterization.depthFromMinusOne = clip && clip->negativeOneToOne;
  }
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
