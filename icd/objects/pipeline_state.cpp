// Reads a graphics pipeline's fixed-function state. Pointers that the specification says are ignored may dangle, so
// each is read only under the conditions listed with VkGraphicsPipelineCreateInfo.
#include <algorithm>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/check/recording_hooks.hpp"
#include "icd/objects/pipeline.hpp"
#include "icd/objects/render_pass.hpp"

namespace swivel::icd {
namespace {

namespace group = raster::group;

std::span<const VkDynamicState> dynamicStatesOf(const VkGraphicsPipelineCreateInfo& info) {
  if (!info.pDynamicState) return {};
  return {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
}

bool isDynamic(const VkGraphicsPipelineCreateInfo& pipeline, VkDynamicState state) {
  const std::span<const VkDynamicState> states = dynamicStatesOf(pipeline);
  return std::find(states.begin(), states.end(), state) != states.end();
}

VkImageAspectFlags attachmentAspectsOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  if (pipeline.renderPass) return objectOf(pipeline.renderPass)->aspectsDrawnIn(pipeline.subpass);
  VkImageAspectFlags aspects = 0;
  const auto add = [&](const auto* formats) {
    if (!formats) return;
    if (formats->colorAttachmentCount > 0) aspects |= VK_IMAGE_ASPECT_COLOR_BIT;
    if (formats->depthAttachmentFormat != VK_FORMAT_UNDEFINED) aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    if (formats->stencilAttachmentFormat != VK_FORMAT_UNDEFINED) aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  };
  add(findChained<VkPipelineRenderingCreateInfo>(pipeline));
  const auto* resolve = findChained<VkCustomResolveCreateInfoEXT>(pipeline);
  if (resolve && resolve->customResolve) add(resolve);
  return aspects;
}

VertexLayout vertexLayoutOf(const VkPipelineVertexInputStateCreateInfo& info) {
  VertexLayout layout =
      icd::vertexLayoutOf(std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount),
                          std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount));
  if (const auto* divisors = findChained<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info)) {
    for (const auto& each : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      layout.input.bindings[checkedBinding(each.binding)].divisor = each.divisor;
    }
  }
  return layout;
}

raster::TessellationState tessellationOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const bool tessellates = std::any_of(pipeline.pStages, pipeline.pStages + pipeline.stageCount, [](const auto& stage) {
    return stage.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
  });
  if (!tessellates || !pipeline.pTessellationState) return {};
  const VkPipelineTessellationStateCreateInfo& info = *pipeline.pTessellationState;
  const auto* domain = findChained<VkPipelineTessellationDomainOriginStateCreateInfo>(info);
  return {
      isDynamic(pipeline, VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT) ? 1 : checkedPatchSize(info.patchControlPoints),
      domain && domain->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT};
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
      .depthClip = clip ? depthClipOf(clip->depthClipEnable) : raster::DepthClip::UnlessClamped,
      .polygonMode = info.polygonMode,
      .cullMode = info.cullMode,
      .frontFace = info.frontFace,
      .provokingVertexLast = provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT,
      .depthBias = info.depthBiasEnable != 0,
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

void readViewports(raster::GraphicsState& state, const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineViewportStateCreateInfo& info = *pipeline.pViewportState;
  checkLimit("VUID-VkPipelineViewportStateCreateInfo-viewportCount-01218", "viewports",
             std::max(info.viewportCount, info.scissorCount), raster::kMaxViewports);
  state.viewport.count = std::max(info.viewportCount, 1U);
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_VIEWPORT) && !isDynamic(pipeline, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    std::copy_n(info.pViewports, info.viewportCount, state.viewport.viewports.begin());
  }
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_SCISSOR) && !isDynamic(pipeline, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)) {
    std::copy_n(info.pScissors, info.scissorCount, state.scissors.begin());
  }
  const auto* clip = findChained<VkPipelineViewportDepthClipControlCreateInfoEXT>(info);
  state.rasterization.depthFromMinusOne = clip && clip->negativeOneToOne;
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

void readDepthStencil(raster::GraphicsState& state, const VkPipelineDepthStencilStateCreateInfo& info) {
  const auto opsOf = [](const VkStencilOpState& face) {
    return raster::StencilOps{face.compareOp, face.failOp, face.depthFailOp, face.passOp};
  };
  if (info.flags & VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT)
    checkOrderedInputs();
  state.depthStencil = {.depthTest = info.depthTestEnable != 0,
                        .depthWrite = info.depthWriteEnable != 0,
                        .depthCompare = info.depthCompareOp,
                        .depthBoundsTest = info.depthBoundsTestEnable != 0,
                        .stencilTest = info.stencilTestEnable != 0,
                        .stencilOps = {opsOf(info.front), opsOf(info.back)},
                        .stencilCompareMask = {info.front.compareMask, info.back.compareMask},
                        .stencilWriteMask = {info.front.writeMask, info.back.writeMask}};
  state.depthBounds = {info.minDepthBounds, info.maxDepthBounds};
  state.stencilReference = {info.front.reference, info.back.reference};
}

raster::BlendState blendOf(const VkGraphicsPipelineCreateInfo& pipeline) {
  const VkPipelineColorBlendStateCreateInfo& info = *pipeline.pColorBlendState;
  if (info.flags & VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT)
    checkOrderedInputs();
  raster::BlendState state{.logicOpEnable = info.logicOpEnable != 0, .logicOp = info.logicOp};
  if (!isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) ||
      !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) ||
      !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)) {
    for (uint32_t index = 0; index < std::min(info.attachmentCount, raster::kMaxColorAttachments); ++index) {
      const VkPipelineColorBlendAttachmentState& blend = info.pAttachments[index];
      state.enables[index] = blend.blendEnable;
      state.equations[index] = {blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.colorBlendOp,
                                blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor, blend.alphaBlendOp};
      state.writeMasks[index] = blend.colorWriteMask;
    }
  }
  if (const auto* advanced = findChained<VkPipelineColorBlendAdvancedStateCreateInfoEXT>(info)) {
    state.advanced.fill({advanced->srcPremultiplied, advanced->dstPremultiplied, advanced->blendOverlap});
  }
  const auto* writes = findChained<VkPipelineColorWriteCreateInfoEXT>(info);
  if (writes && !isDynamic(pipeline, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    state.colorWriteEnable = colorWriteMaskOf({writes->pColorWriteEnables, writes->attachmentCount});
  }
  return state;
}

bool mayRasterize(const raster::PartialState& state) {
  return state.isDynamic(raster::StateRange(raster::kStateMembers.rasterization.discard)) ||
         !state.values.rasterization.discard;
}

// The specification divides a graphics pipeline into the four subsets of state below. None has the attachment map:
// a pipeline's must equal the command buffer's, so only that one is kept.

raster::PartialState emptySubset(const VkGraphicsPipelineCreateInfo& info, raster::StateGroups groups) {
  raster::PartialState subset;
  subset.groups = groups;
  for (const VkDynamicState state : dynamicStatesOf(info)) makeDynamic(subset, state);
  return subset;
}

raster::PartialState vertexInputSubset(const VkGraphicsPipelineCreateInfo& info) {
  raster::PartialState subset = emptySubset(info, group::kVertexInput | group::kVertexStrides | group::kInputAssembly);
  if (!isDynamic(info, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && info.pVertexInputState) {
    const VertexLayout layout = vertexLayoutOf(*info.pVertexInputState);
    subset.values.vertexInput = layout.input;
    subset.values.vertexStrides = layout.strides;
  }
  if (const auto* assembly = info.pInputAssemblyState) {
    subset.values.inputAssembly = {assembly->topology, assembly->primitiveRestartEnable};
  }
  return subset;
}

raster::PartialState preRasterizationSubset(const VkGraphicsPipelineCreateInfo& info) {
  raster::PartialState subset = emptySubset(
      info, group::kTessellation | group::kRasterization | group::kDepthBias | group::kViewport | group::kScissors);
  subset.values.tessellation = tessellationOf(info);
  subset.values.rasterization = rasterizationOf(info);
  subset.values.depthBias = depthBiasOf(rasterizationInfoOf(info));
  if (mayRasterize(subset) && info.pViewportState) readViewports(subset.values, info);
  return subset;
}

raster::PartialState fragmentShaderSubset(const VkGraphicsPipelineCreateInfo& info, bool withOutput) {
  raster::PartialState subset =
      emptySubset(info, group::kDepthStencil | group::kDepthBounds | group::kStencilReference | group::kShadingRate);
  // In dynamic rendering, only the fragment output subset names the attachments.
  const bool knowsAttachments = info.renderPass || withOutput;
  if ((!knowsAttachments || (attachmentAspectsOf(info) & ~VK_IMAGE_ASPECT_COLOR_BIT)) && info.pDepthStencilState) {
    readDepthStencil(subset.values, *info.pDepthStencilState);
  }
  if (const auto* rate = findChained<VkPipelineFragmentShadingRateStateCreateInfoKHR>(info)) {
    subset.values.shadingRate = {rate->fragmentSize, {rate->combinerOps[0], rate->combinerOps[1]}};
  }
  return subset;
}

raster::PartialState fragmentOutputSubset(const VkGraphicsPipelineCreateInfo& info) {
  raster::PartialState subset = emptySubset(info, group::kMultisample | group::kBlend | group::kBlendConstants);
  if (info.pMultisampleState) subset.values.multisample = multisampleOf(info);
  if ((attachmentAspectsOf(info) & VK_IMAGE_ASPECT_COLOR_BIT) && info.pColorBlendState) {
    subset.values.blend = blendOf(info);
    subset.values.blendConstants = std::to_array(info.pColorBlendState->blendConstants);
  }
  return subset;
}

}  // namespace

void readFixedFunctionState(raster::PartialState& state, const VkGraphicsPipelineCreateInfo& info, Subsets subsets) {
  if (subsets & subset::kVertexInput) state.merge(vertexInputSubset(info));
  if (subsets & subset::kPreRasterization) state.merge(preRasterizationSubset(info));
  if (!mayRasterize(state)) return;
  if (subsets & subset::kFragmentShader) state.merge(fragmentShaderSubset(info, subsets & subset::kFragmentOutput));
  if (subsets & subset::kFragmentOutput) state.merge(fragmentOutputSubset(info));
}

}  // namespace swivel::icd
