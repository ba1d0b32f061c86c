// The vkCmdSet* commands, and how their values replace a pipeline's.
#include "icd/dynamic_state.hpp"

#include <algorithm>

#include "icd/command_buffer.hpp"
#include "icd/executor.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {
namespace {

using State = raster::PipelineState;
using Blend = raster::BlendState;
using DepthStencil = raster::DepthStencilState;
using Rasterization = raster::RasterizationState;
using VertexInput = raster::VertexInputState;
using Viewport = raster::ViewportState;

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

template <typename Group, typename Change>
void recordChange(CommandBuffer& commands, Group State::* group, Change change) {
  commands.record([group, change](Executor& executor) { executor.changeDynamicState(group, change); });
}

template <typename Group, typename Value>
void recordSet(CommandBuffer& commands, Group State::* group, Value Group::* member,
               std::type_identity_t<Value> value) {
  recordChange(commands, group, [member, value](Group& state) { state.*member = value; });
}

void recordStencil(CommandBuffer& commands, VkStencilFaceFlags faces, auto VkStencilOpState::* member, auto value) {
  recordChange(commands, &State::depthStencil, [=](DepthStencil& state) {
    if (faces & VK_STENCIL_FACE_FRONT_BIT) state.front.*member = value;
    if (faces & VK_STENCIL_FACE_BACK_BIT) state.back.*member = value;
  });
}

template <typename T>
void recordPerViewport(CommandBuffer& commands, std::array<T, raster::kMaxViewports> Viewport::* member, uint32_t first,
                       std::span<const T> values) {
  checkLimit("VUID-vkCmdSetViewport-firstViewport-01223", "viewports", first + values.size(), raster::kMaxViewports);
  recordChange(commands, &State::viewport, [member, first, kept = commands.keep(values)](Viewport& state) {
    std::copy(kept.begin(), kept.end(), (state.*member).begin() + first);
  });
}

}  // namespace

CopyState copierOf(VkDynamicState state) {
  using Stencil = VkStencilOpState;
  constexpr auto kBlend = &State::blend;
  constexpr auto kDepth = &State::depthStencil;
  constexpr auto kInput = &State::vertexInput;
  constexpr auto kRaster = &State::rasterization;
  constexpr auto kViewport = &State::viewport;
  switch (state) {
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: return copyStrides;
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: return copy<kInput, &VertexInput::topology>;
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: return copy<kInput, &VertexInput::primitiveRestart>;
    case VK_DYNAMIC_STATE_VIEWPORT: return copy<kViewport, &Viewport::viewports>;
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: return copy<kViewport, &Viewport::viewports, &Viewport::count>;
    case VK_DYNAMIC_STATE_SCISSOR:
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: return copy<kViewport, &Viewport::scissors>;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: return copy<kRaster, &Rasterization::discard>;
    case VK_DYNAMIC_STATE_CULL_MODE: return copy<kRaster, &Rasterization::cullMode>;
    case VK_DYNAMIC_STATE_FRONT_FACE: return copy<kRaster, &Rasterization::frontFace>;
    case VK_DYNAMIC_STATE_LINE_WIDTH: return copy<kRaster, &Rasterization::lineWidth>;
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE: return copy<kRaster, &Rasterization::depthBias>;
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      return copy<kRaster, &Rasterization::depthBiasConstant, &Rasterization::depthBiasClamp,
                  &Rasterization::depthBiasSlope>;
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT: return copy<&State::multisample, &raster::MultisampleState::locations>;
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

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride) {
  recordChange(commands, &State::vertexInput, [=](VertexInput& state) { state.bindings[binding].stride = stride; });
}

void CmdSetPrimitiveTopology(CommandBuffer& commands, VkPrimitiveTopology topology) {
  recordSet(commands, &State::vertexInput, &VertexInput::topology, topology);
}

void CmdSetPrimitiveRestartEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::vertexInput, &VertexInput::primitiveRestart, enable);
}

void CmdSetViewport(CommandBuffer& commands, uint32_t first, std::span<const VkViewport> viewports) {
  recordPerViewport(commands, &Viewport::viewports, first, viewports);
}

void CmdSetViewportWithCount(CommandBuffer& commands, std::span<const VkViewport> viewports) {
  CmdSetViewport(commands, 0, viewports);
  recordSet(commands, &State::viewport, &Viewport::count, uint32_t(viewports.size()));
}

void CmdSetScissor(CommandBuffer& commands, uint32_t first, std::span<const VkRect2D> scissors) {
  recordPerViewport(commands, &Viewport::scissors, first, scissors);
}

void CmdSetScissorWithCount(CommandBuffer& commands, std::span<const VkRect2D> scissors) {
  CmdSetScissor(commands, 0, scissors);
}

void CmdSetRasterizerDiscardEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::discard, enable);
}

void CmdSetCullMode(CommandBuffer& commands, VkCullModeFlags mode) {
  recordSet(commands, &State::rasterization, &Rasterization::cullMode, mode);
}

void CmdSetFrontFace(CommandBuffer& commands, VkFrontFace face) {
  recordSet(commands, &State::rasterization, &Rasterization::frontFace, face);
}

void CmdSetLineWidth(CommandBuffer& commands, float width) {
  recordSet(commands, &State::rasterization, &Rasterization::lineWidth, width);
}

void CmdSetDepthBiasEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::depthBias, enable);
}

void CmdSetDepthBias(CommandBuffer& commands, float constant, float clamp, float slope) {
  recordChange(commands, &State::rasterization, [=](Rasterization& state) {
    state.depthBiasConstant = constant;
    state.depthBiasClamp = clamp;
    state.depthBiasSlope = slope;
  });
}

void CmdSetSampleLocationsEXT(CommandBuffer& commands, const VkSampleLocationsInfoEXT& info) {
  recordSet(commands, &State::multisample, &raster::MultisampleState::locations, sampleLocationsOf(info));
}

void CmdSetFragmentShadingRateKHR(CommandBuffer& commands, const VkExtent2D& size,
                                  const VkFragmentShadingRateCombinerOpKHR combiners[2]) {
  const raster::ShadingRateState rate{size, {combiners[0], combiners[1]}};
  recordChange(commands, &State::shadingRate, [rate](raster::ShadingRateState& state) { state = rate; });
}

void CmdSetDepthTestEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::depthStencil, &DepthStencil::depthTest, enable);
}

void CmdSetDepthWriteEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::depthStencil, &DepthStencil::depthWrite, enable);
}

void CmdSetDepthCompareOp(CommandBuffer& commands, VkCompareOp compare) {
  recordSet(commands, &State::depthStencil, &DepthStencil::depthCompare, compare);
}

void CmdSetDepthBoundsTestEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::depthStencil, &DepthStencil::depthBoundsTest, enable);
}

void CmdSetDepthBounds(CommandBuffer& commands, float min, float max) {
  recordSet(commands, &State::depthStencil, &DepthStencil::minDepthBounds, min);
  recordSet(commands, &State::depthStencil, &DepthStencil::maxDepthBounds, max);
}

void CmdSetStencilTestEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::depthStencil, &DepthStencil::stencilTest, enable);
}

void CmdSetStencilCompareMask(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t mask) {
  recordStencil(commands, faces, &VkStencilOpState::compareMask, mask);
}

void CmdSetStencilWriteMask(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t mask) {
  recordStencil(commands, faces, &VkStencilOpState::writeMask, mask);
}

void CmdSetStencilReference(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t reference) {
  recordStencil(commands, faces, &VkStencilOpState::reference, reference);
}

void CmdSetStencilOp(CommandBuffer& commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                     VkStencilOp depthFail, VkCompareOp compare) {
  recordStencil(commands, faces, &VkStencilOpState::failOp, fail);
  recordStencil(commands, faces, &VkStencilOpState::passOp, pass);
  recordStencil(commands, faces, &VkStencilOpState::depthFailOp, depthFail);
  recordStencil(commands, faces, &VkStencilOpState::compareOp, compare);
}

void CmdSetBlendConstants(CommandBuffer& commands, const float constants[4]) {
  recordSet(commands, &State::blend, &Blend::constants, {constants[0], constants[1], constants[2], constants[3]});
}

void CmdSetLogicOpEXT(CommandBuffer& commands, VkLogicOp op) {
  recordSet(commands, &State::blend, &Blend::logicOp, op);
}

void CmdSetColorWriteEnableEXT(CommandBuffer& commands, std::span<const VkBool32> enables) {
  recordSet(commands, &State::blend, &Blend::colorWriteEnable, colorWriteMaskOf(enables));
}

}  // namespace swivel::icd
