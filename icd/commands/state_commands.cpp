// The vkCmdSet* commands.
#include <algorithm>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/commands/executor.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {
namespace {

using namespace state_names;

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

template <typename T, typename Assign>
void recordPerTarget(CommandBuffer& commands, uint32_t first, std::span<const T> values, Assign assign) {
  checkLimit("VUID-VkSubpassDescription-colorAttachmentCount-00845", "colour attachments", first + values.size(),
             raster::kMaxColorAttachments);
  recordChange(commands, &State::blend, [first, assign, kept = commands.keep(values)](Blend& state) {
    for (size_t index = 0; index < kept.size(); ++index) assign(state.attachments[first + index], kept[index]);
  });
}

}  // namespace

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride) {
  recordChange(commands, &State::vertexInput, [=](VertexInput& state) { state.bindings[binding].stride = stride; });
}

void CmdSetVertexInputEXT(CommandBuffer& commands, std::span<const VkVertexInputBindingDescription2EXT> bindings,
                          std::span<const VkVertexInputAttributeDescription2EXT> attributes) {
  VertexInput layout = vertexLayoutOf(bindings, attributes);
  for (const auto& binding : bindings) layout.bindings[binding.binding].divisor = binding.divisor;
  commands.state().checks.noteVertexInput(layout);
  recordSet(commands, &State::vertexInput, &VertexInput::bindings, layout.bindings);
  recordSet(commands, &State::vertexInput, &VertexInput::attributes, layout.attributes);
}

void CmdSetPrimitiveTopology(CommandBuffer& commands, VkPrimitiveTopology topology) {
  recordSet(commands, &State::vertexInput, &VertexInput::topology, topology);
}

void CmdSetPrimitiveRestartEnable(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::vertexInput, &VertexInput::primitiveRestart, enable);
}

void CmdSetPatchControlPointsEXT(CommandBuffer& commands, uint32_t count) {
  recordSet(commands, &State::vertexInput, &VertexInput::patchSize, checkedPatchSize(count));
}

void CmdSetTessellationDomainOriginEXT(CommandBuffer& commands, VkTessellationDomainOrigin origin) {
  recordSet(commands, &State::vertexInput, &VertexInput::lowerLeftDomainOrigin,
            origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT);
}

void CmdSetViewport(CommandBuffer& commands, uint32_t first, std::span<const VkViewport> viewports) {
  commands.state().checks.noteViewport();
  recordPerViewport(commands, &Viewport::viewports, first, viewports);
}

void CmdSetViewportWithCount(CommandBuffer& commands, std::span<const VkViewport> viewports) {
  CmdSetViewport(commands, 0, viewports);
  recordSet(commands, &State::viewport, &Viewport::count, uint32_t(viewports.size()));
}

void CmdSetScissor(CommandBuffer& commands, uint32_t first, std::span<const VkRect2D> scissors) {
  commands.state().checks.noteScissor();
  recordPerViewport(commands, &Viewport::scissors, first, scissors);
}

void CmdSetScissorWithCount(CommandBuffer& commands, std::span<const VkRect2D> scissors) {
  CmdSetScissor(commands, 0, scissors);
}

void CmdSetRasterizerDiscardEnable(CommandBuffer& commands, VkBool32 enable) {
  commands.state().checks.noteDiscard(enable);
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

void CmdSetLineRasterizationModeEXT(CommandBuffer& commands, VkLineRasterizationModeEXT mode) {
  recordSet(commands, &State::rasterization, &Rasterization::lineMode, mode);
}

void CmdSetLineStippleEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::stipple, enable);
}

void CmdSetLineStippleEXT(CommandBuffer& commands, uint32_t factor, uint16_t pattern) {
  recordSet(commands, &State::rasterization, &Rasterization::stippleFactor, std::max(factor, 1U));
  recordSet(commands, &State::rasterization, &Rasterization::stipplePattern, pattern);
}

void CmdSetPolygonModeEXT(CommandBuffer& commands, VkPolygonMode mode) {
  recordSet(commands, &State::rasterization, &Rasterization::polygonMode, mode);
}

void CmdSetProvokingVertexModeEXT(CommandBuffer& commands, VkProvokingVertexModeEXT mode) {
  recordSet(commands, &State::rasterization, &Rasterization::provokingVertexLast,
            mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT);
}

void CmdSetRasterizationStreamEXT(CommandBuffer& commands, uint32_t stream) {
  recordSet(commands, &State::rasterization, &Rasterization::stream, checkedStream(stream));
}

void CmdSetDepthClampEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::depthClamp, enable);
}

void CmdSetDepthClipEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::depthClip, enable);
}

void CmdSetDepthClipNegativeOneToOneEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::rasterization, &Rasterization::depthFromMinusOne, enable);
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

void CmdSetRasterizationSamplesEXT(CommandBuffer& commands, VkSampleCountFlagBits samples) {
  commands.state().checks.noteSamples(samples);
  recordSet(commands, &State::multisample, &Multisample::samples, checkedSamples(samples));
}

void CmdSetSampleMaskEXT(CommandBuffer& commands, VkSampleCountFlagBits, const VkSampleMask* mask) {
  recordSet(commands, &State::multisample, &Multisample::sampleMask, mask ? *mask : ~0U);
}

void CmdSetAlphaToCoverageEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::multisample, &Multisample::alphaToCoverage, enable);
}

void CmdSetAlphaToOneEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::multisample, &Multisample::alphaToOne, enable);
}

void CmdSetSampleLocationsEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::multisample, &Multisample::customLocations, enable);
}

void CmdSetSampleLocationsEXT(CommandBuffer& commands, const VkSampleLocationsInfoEXT& info) {
  recordSet(commands, &State::multisample, &Multisample::locations, sampleLocationsOf(info));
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

void CmdSetColorBlendEnableEXT(CommandBuffer& commands, uint32_t first, std::span<const VkBool32> enables) {
  recordPerTarget(commands, first, enables, [](auto& target, VkBool32 enable) { target.blendEnable = enable; });
}

void CmdSetColorBlendEquationEXT(CommandBuffer& commands, uint32_t first,
                                 std::span<const VkColorBlendEquationEXT> equations) {
  recordPerTarget(commands, first, equations, [](auto& target, const VkColorBlendEquationEXT& equation) {
    target = {target.blendEnable,    equation.srcColorBlendFactor, equation.dstColorBlendFactor,
              equation.colorBlendOp, equation.srcAlphaBlendFactor, equation.dstAlphaBlendFactor,
              equation.alphaBlendOp, target.colorWriteMask};
  });
}

void CmdSetColorWriteMaskEXT(CommandBuffer& commands, uint32_t first, std::span<const VkColorComponentFlags> masks) {
  recordPerTarget(commands, first, masks,
                  [](auto& target, VkColorComponentFlags mask) { target.colorWriteMask = mask; });
}

void CmdSetLogicOpEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, &State::blend, &Blend::logicOpEnable, enable);
}

void CmdSetLogicOpEXT(CommandBuffer& commands, VkLogicOp op) {
  recordSet(commands, &State::blend, &Blend::logicOp, op);
}

void CmdSetColorWriteEnableEXT(CommandBuffer& commands, std::span<const VkBool32> enables) {
  recordSet(commands, &State::blend, &Blend::colorWriteEnable, colorWriteMaskOf(enables));
}

}  // namespace swivel::icd
