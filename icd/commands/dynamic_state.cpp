#include "icd/commands/dynamic_state.hpp"

#include <algorithm>

#include "icd/failure.hpp"

namespace swivel::icd {

void makeDynamic(raster::PartialState& state, VkDynamicState dynamic) {
  const raster::GraphicsState& members = raster::kStateMembers;
  const auto mark = [&](const auto&... member) { (state.makeDynamic(raster::StateRange(member)), ...); };
  switch (dynamic) {
#define SWIVEL_PLAIN_STATE(state, Command, member) \
  case VK_DYNAMIC_STATE_##state: return mark(members.member);
#include "icd/commands/plain_states.def"
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: return mark(members.vertexStrides);
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: return mark(members.vertexInput, members.vertexStrides);
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT: return mark(members.tessellation.patchSize);
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT: return mark(members.tessellation.lowerLeftDomainOrigin);
    case VK_DYNAMIC_STATE_VIEWPORT: return mark(members.viewport.viewports);
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: return mark(members.viewport);
    case VK_DYNAMIC_STATE_SCISSOR: return mark(members.scissors);
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: return mark(members.scissors);
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: return mark(members.rasterization.discard);
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      return mark(members.rasterization.stippleFactor, members.rasterization.stipplePattern);
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT: return mark(members.rasterization.provokingVertexLast);
    case VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT: return mark(members.rasterization.stream);
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT: return mark(members.rasterization.depthClip);
    case VK_DYNAMIC_STATE_DEPTH_BIAS: return mark(members.depthBias);
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT: return mark(members.multisample.samples);
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT: return mark(members.multisample.sampleMask);
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT: return mark(members.multisample.locations);
    case VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR: return mark(members.shadingRate);
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS: return mark(members.depthBounds);
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK: return mark(members.depthStencil.stencilCompareMask);
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: return mark(members.depthStencil.stencilWriteMask);
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE: return mark(members.stencilReference);
    case VK_DYNAMIC_STATE_STENCIL_OP: return mark(members.depthStencil.stencilOps);
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: return mark(members.blendConstants);
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT: return mark(members.blend.enables);
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT: return mark(members.blend.equations);
    case VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT:
      for (const VkColorBlendEquationEXT& equation : members.blend.equations) mark(equation.colorBlendOp);
      return mark(members.blend.advanced);
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: return mark(members.blend.writeMasks);
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return mark(members.blend.colorWriteEnable);
    default: return;
  }
}

SampleLocations sampleLocationsOf(const VkSampleLocationsInfoEXT& info) {
  SampleLocations locations{};
  std::copy_n(info.pSampleLocations, std::min(info.sampleLocationsCount, raster::kMaxSamples), locations.begin());
  return locations;
}

uint32_t colorWriteMaskOf(std::span<const VkBool32> enables) {
  uint32_t mask = ~0U;
  for (size_t index = 0; index < std::min<size_t>(enables.size(), raster::kMaxColorAttachments); ++index) {
    if (!enables[index]) mask &= ~(1U << index);
  }
  return mask;
}

uint32_t checkedBinding(uint32_t binding) {
  checkLimit("VUID-VkVertexInputBindingDescription-binding-00618", "vertex bindings", binding + 1ULL,
             raster::kMaxVertexBindings);
  return binding;
}

uint32_t checkedLocation(uint32_t location) {
  checkLimit("VUID-VkVertexInputAttributeDescription-location-00620", "vertex attributes", location + 1ULL,
             raster::kMaxVertexAttributes);
  return location;
}

uint32_t checkedPatchSize(uint32_t size) {
  checkLimit("VUID-VkPipelineTessellationStateCreateInfo-patchControlPoints-01214", "control points", size,
             raster::kMaxPatchSize);
  return std::max(size, 1U);
}

uint32_t checkedSamples(VkSampleCountFlagBits samples) {
  checkLimit("VUID-VkGraphicsPipelineCreateInfo-subpass-00758", "samples", samples, raster::kMaxSamples);
  return std::max<uint32_t>(samples, 1);
}

uint32_t checkedStream(uint32_t stream) {
  checkLimit("VUID-VkPipelineRasterizationStateStreamCreateInfoEXT-rasterizationStream-02325", "vertex streams",
             stream + 1ULL, raster::kMaxStreams);
  return stream;
}

}  // namespace swivel::icd
