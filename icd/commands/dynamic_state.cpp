#include "icd/commands/dynamic_state.hpp"

#include <algorithm>

#include "icd/failure.hpp"

namespace swivel::icd {
namespace {

using namespace state_names;

template <auto group, auto... members>
void copy(State& to, const State& from) {
  ((to.*group.*members = from.*group.*members), ...);
}

template <auto... members>
void copyStencil(State& to, const State& from) {
  ((to.depthStencil.front.*members = from.depthStencil.front.*members), ...);
  ((to.depthStencil.back.*members = from.depthStencil.back.*members), ...);
}

void copyStrides(State& to, const State& from) {
  for (size_t index = 0; index < raster::kMaxVertexBindings; ++index) {
    to.vertexInput.bindings[index].stride = from.vertexInput.bindings[index].stride;
  }
}

template <auto... members>
void copyBlends(State& to, const State& from) {
  for (size_t index = 0; index < raster::kMaxColorAttachments; ++index) {
    ((to.blend.attachments[index].*members = from.blend.attachments[index].*members), ...);
  }
}

}  // namespace

CopyState copierOf(VkDynamicState state) {
  using Stencil = VkStencilOpState;
  using Target = VkPipelineColorBlendAttachmentState;
  constexpr auto kBlend = &State::blend;
  constexpr auto kDepth = &State::depthStencil;
  constexpr auto kInput = &State::vertexInput;
  constexpr auto kRaster = &State::rasterization;
  constexpr auto kSamples = &State::multisample;
  constexpr auto kViewport = &State::viewport;
  switch (state) {
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: return copyStrides;
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: return copy<kInput, &VertexInput::topology>;
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: return copy<kInput, &VertexInput::primitiveRestart>;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: return copy<kInput, &VertexInput::attributes, &VertexInput::bindings>;
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT: return copy<kInput, &VertexInput::patchSize>;
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT: return copy<kInput, &VertexInput::lowerLeftDomainOrigin>;
    case VK_DYNAMIC_STATE_VIEWPORT: return copy<kViewport, &Viewport::viewports>;
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: return copy<kViewport, &Viewport::viewports, &Viewport::count>;
    case VK_DYNAMIC_STATE_SCISSOR:
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: return copy<kViewport, &Viewport::scissors>;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: return copy<kRaster, &Rasterization::discard>;
    case VK_DYNAMIC_STATE_CULL_MODE: return copy<kRaster, &Rasterization::cullMode>;
    case VK_DYNAMIC_STATE_FRONT_FACE: return copy<kRaster, &Rasterization::frontFace>;
    case VK_DYNAMIC_STATE_LINE_WIDTH: return copy<kRaster, &Rasterization::lineWidth>;
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT: return copy<kRaster, &Rasterization::lineMode>;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT: return copy<kRaster, &Rasterization::stipple>;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      return copy<kRaster, &Rasterization::stippleFactor, &Rasterization::stipplePattern>;
    case VK_DYNAMIC_STATE_POLYGON_MODE_EXT: return copy<kRaster, &Rasterization::polygonMode>;
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT: return copy<kRaster, &Rasterization::provokingVertexLast>;
    case VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT: return copy<kRaster, &Rasterization::stream>;
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT: return copy<kRaster, &Rasterization::depthClamp>;
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT: return copy<kRaster, &Rasterization::depthClip>;
    case VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT: return copy<kRaster, &Rasterization::depthFromMinusOne>;
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE: return copy<kRaster, &Rasterization::depthBias>;
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      return copy<kRaster, &Rasterization::depthBiasConstant, &Rasterization::depthBiasClamp,
                  &Rasterization::depthBiasSlope>;
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT: return copy<kSamples, &Multisample::samples>;
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT: return copy<kSamples, &Multisample::sampleMask>;
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT: return copy<kSamples, &Multisample::alphaToCoverage>;
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT: return copy<kSamples, &Multisample::alphaToOne>;
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT: return copy<kSamples, &Multisample::customLocations>;
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT: return copy<kSamples, &Multisample::locations>;
    case VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR:
      return [](State& to, const State& from) { to.shadingRate = from.shadingRate; };
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: return copy<kDepth, &DepthStencil::depthTest>;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: return copy<kDepth, &DepthStencil::depthWrite>;
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP: return copy<kDepth, &DepthStencil::depthCompare>;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE: return copy<kDepth, &DepthStencil::depthBoundsTest>;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS:
      return copy<kDepth, &DepthStencil::minDepthBounds, &DepthStencil::maxDepthBounds>;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: return copy<kDepth, &DepthStencil::stencilTest>;
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK: return copyStencil<&Stencil::compareMask>;
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: return copyStencil<&Stencil::writeMask>;
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE: return copyStencil<&Stencil::reference>;
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return copyStencil<&Stencil::failOp, &Stencil::passOp, &Stencil::depthFailOp, &Stencil::compareOp>;
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: return copy<kBlend, &Blend::constants>;
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT: return copyBlends<&Target::blendEnable>;
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
      return copyBlends<&Target::srcColorBlendFactor, &Target::dstColorBlendFactor, &Target::colorBlendOp,
                        &Target::srcAlphaBlendFactor, &Target::dstAlphaBlendFactor, &Target::alphaBlendOp>;
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: return copyBlends<&Target::colorWriteMask>;
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT: return copy<kBlend, &Blend::logicOpEnable>;
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: return copy<kBlend, &Blend::logicOp>;
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return copy<kBlend, &Blend::colorWriteEnable>;
    default: return nullptr;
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
