// The vkCmdSet* commands.
#include <algorithm>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {
namespace {

// The helpers below take the member to set as a reference into this.
constexpr const raster::GraphicsState& kState = raster::kStateMembers;

void recordBytes(CommandBuffer& commands, raster::StateRange range, const void* bytes) {
  commands.record(
      StateChange{range, commands.keep(std::span(static_cast<const std::byte*>(bytes), range.size)).data()});
}

template <typename T>
void recordSet(CommandBuffer& commands, const T& member, const std::type_identity_t<T>& value) {
  recordBytes(commands, raster::StateRange(member), &value);
}

template <typename T>
void recordStencil(CommandBuffer& commands, VkStencilFaceFlags faces, const raster::PerFace<T>& member,
                   const T& value) {
  if (faces & VK_STENCIL_FACE_FRONT_BIT) recordSet(commands, member[0], value);
  if (faces & VK_STENCIL_FACE_BACK_BIT) recordSet(commands, member[1], value);
}

template <typename T>
void recordPerViewport(CommandBuffer& commands, const std::array<T, raster::kMaxViewports>& member, uint32_t first,
                       std::span<const T> values) {
  checkLimit("VUID-vkCmdSetViewport-firstViewport-01223", "viewports", first + values.size(), raster::kMaxViewports);
  if (!values.empty()) recordBytes(commands, raster::StateRange(member[first], values.size()), values.data());
}

void checkColorCount(size_t count) {
  checkLimit("VUID-VkSubpassDescription-colorAttachmentCount-00845", "colour attachments", count,
             raster::kMaxColorAttachments);
}

template <typename T>
void recordPerTarget(CommandBuffer& commands, const std::array<T, raster::kMaxColorAttachments>& member, uint32_t first,
                     std::span<const T> values) {
  checkColorCount(first + values.size());
  if (!values.empty()) recordBytes(commands, raster::StateRange(member[first], values.size()), values.data());
}

}  // namespace

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride) {
  recordSet(commands, kState.vertexStrides[binding], stride);
}

#define SWIVEL_PLAIN_STATE(state, Command, member)                               \
  void CmdSet##Command(CommandBuffer& commands, decltype(kState.member) value) { \
    recordSet(commands, kState.member, value);                                   \
  }
#include "icd/commands/plain_states.def"

void CmdSetVertexInputEXT(CommandBuffer& commands, std::span<const VkVertexInputBindingDescription2EXT> bindings,
                          std::span<const VkVertexInputAttributeDescription2EXT> attributes) {
  VertexLayout layout = vertexLayoutOf(bindings, attributes);
  for (const auto& binding : bindings) layout.input.bindings[binding.binding].divisor = binding.divisor;
  commands.state().checks.noteVertexInput(layout.input);
  recordSet(commands, kState.vertexInput, layout.input);
  recordSet(commands, kState.vertexStrides, layout.strides);
}

void CmdSetPatchControlPointsEXT(CommandBuffer& commands, uint32_t count) {
  recordSet(commands, kState.tessellation.patchSize, checkedPatchSize(count));
}

void CmdSetTessellationDomainOriginEXT(CommandBuffer& commands, VkTessellationDomainOrigin origin) {
  recordSet(commands, kState.tessellation.lowerLeftDomainOrigin, origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT);
}

void CmdSetViewport(CommandBuffer& commands, uint32_t first, std::span<const VkViewport> viewports) {
  commands.state().checks.noteViewport();
  recordPerViewport(commands, kState.viewport.viewports, first, viewports);
}

void CmdSetViewportWithCount(CommandBuffer& commands, std::span<const VkViewport> viewports) {
  CmdSetViewport(commands, 0, viewports);
  recordSet(commands, kState.viewport.count, uint32_t(viewports.size()));
}

void CmdSetScissor(CommandBuffer& commands, uint32_t first, std::span<const VkRect2D> scissors) {
  commands.state().checks.noteScissor();
  recordPerViewport(commands, kState.scissors, first, scissors);
}

void CmdSetScissorWithCount(CommandBuffer& commands, std::span<const VkRect2D> scissors) {
  CmdSetScissor(commands, 0, scissors);
}

void CmdSetRasterizerDiscardEnable(CommandBuffer& commands, VkBool32 enable) {
  commands.state().checks.noteDiscard(enable);
  recordSet(commands, kState.rasterization.discard, enable);
}

void CmdSetLineStipple(CommandBuffer& commands, uint32_t factor, uint16_t pattern) {
  recordSet(commands, kState.rasterization.stippleFactor, std::max(factor, 1U));
  recordSet(commands, kState.rasterization.stipplePattern, pattern);
}

void CmdSetProvokingVertexModeEXT(CommandBuffer& commands, VkProvokingVertexModeEXT mode) {
  recordSet(commands, kState.rasterization.provokingVertexLast, mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT);
}

void CmdSetRasterizationStreamEXT(CommandBuffer& commands, uint32_t stream) {
  recordSet(commands, kState.rasterization.stream, checkedStream(stream));
}

void CmdSetDepthClipEnableEXT(CommandBuffer& commands, VkBool32 enable) {
  recordSet(commands, kState.rasterization.depthClip, depthClipOf(enable));
}

void CmdSetDepthBias(CommandBuffer& commands, float constant, float clamp, float slope) {
  recordSet(commands, kState.depthBias, {constant, clamp, slope});
}

void CmdSetDepthBias2EXT(CommandBuffer& commands, const VkDepthBiasInfoEXT& info) {
  recordSet(commands, kState.depthBias, depthBiasOf(info));
}

// A feedback loop needs no notice: draws behave the same with and without one.
void CmdSetAttachmentFeedbackLoopEnableEXT(CommandBuffer&, VkImageAspectFlags) {}

void CmdSetRasterizationSamplesEXT(CommandBuffer& commands, VkSampleCountFlagBits samples) {
  commands.state().checks.noteSamples(samples);
  recordSet(commands, kState.multisample.samples, checkedSamples(samples));
}

void CmdSetSampleMaskEXT(CommandBuffer& commands, VkSampleCountFlagBits, const VkSampleMask* mask) {
  recordSet(commands, kState.multisample.sampleMask, mask ? *mask : ~0U);
}

void CmdSetSampleLocationsEXT(CommandBuffer& commands, const VkSampleLocationsInfoEXT& info) {
  recordSet(commands, kState.multisample.locations, sampleLocationsOf(info));
}

void CmdSetFragmentShadingRateKHR(CommandBuffer& commands, const VkExtent2D& size,
                                  const VkFragmentShadingRateCombinerOpKHR combiners[2]) {
  recordSet(commands, kState.shadingRate, {size, {combiners[0], combiners[1]}});
}

void CmdSetDepthBounds(CommandBuffer& commands, float min, float max) {
  recordSet(commands, kState.depthBounds, {min, max});
}

void CmdSetStencilCompareMask(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t mask) {
  recordStencil(commands, faces, kState.depthStencil.stencilCompareMask, mask);
}

void CmdSetStencilWriteMask(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t mask) {
  recordStencil(commands, faces, kState.depthStencil.stencilWriteMask, mask);
}

void CmdSetStencilReference(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t reference) {
  recordStencil(commands, faces, kState.stencilReference, reference);
}

void CmdSetStencilOp(CommandBuffer& commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                     VkStencilOp depthFail, VkCompareOp compare) {
  recordStencil(commands, faces, kState.depthStencil.stencilOps, {compare, fail, depthFail, pass});
}

void CmdSetBlendConstants(CommandBuffer& commands, const float constants[4]) {
  recordSet(commands, kState.blendConstants, {constants[0], constants[1], constants[2], constants[3]});
}

void CmdSetColorBlendEnableEXT(CommandBuffer& commands, uint32_t first, std::span<const VkBool32> enables) {
  recordPerTarget(commands, kState.blend.enables, first, enables);
}

void CmdSetColorBlendEquationEXT(CommandBuffer& commands, uint32_t first,
                                 std::span<const VkColorBlendEquationEXT> equations) {
  recordPerTarget(commands, kState.blend.equations, first, equations);
}

void CmdSetColorBlendAdvancedEXT(CommandBuffer& commands, uint32_t first,
                                 std::span<const VkColorBlendAdvancedEXT> blends) {
  checkColorCount(first + blends.size());
  for (size_t index = 0; index < blends.size(); ++index) {
    const VkColorBlendAdvancedEXT& blend = blends[index];
    recordSet(commands, kState.blend.equations[first + index].colorBlendOp, blend.advancedBlendOp);
    recordSet(commands, kState.blend.advanced[first + index],
              {blend.srcPremultiplied, blend.dstPremultiplied, blend.blendOverlap, blend.clampResults});
  }
}

void CmdSetColorWriteMaskEXT(CommandBuffer& commands, uint32_t first, std::span<const VkColorComponentFlags> masks) {
  recordPerTarget(commands, kState.blend.writeMasks, first, masks);
}

void CmdSetColorWriteEnableEXT(CommandBuffer& commands, std::span<const VkBool32> enables) {
  recordSet(commands, kState.blend.colorWriteEnable, colorWriteMaskOf(enables));
}

void CmdSetRenderingAttachmentLocations(CommandBuffer& commands, const VkRenderingAttachmentLocationInfo& info) {
  checkColorCount(info.colorAttachmentCount);
  raster::AttachmentMap map;
  if (info.pColorAttachmentLocations)
    std::copy_n(info.pColorAttachmentLocations, info.colorAttachmentCount, map.locations.begin());
  recordSet(commands, kState.attachmentMap.locations, map.locations);
}

void CmdSetRenderingInputAttachmentIndices(CommandBuffer& commands, const VkRenderingInputAttachmentIndexInfo& info) {
  checkColorCount(info.colorAttachmentCount);
  raster::AttachmentMap map;
  if (info.pColorAttachmentInputIndices)
    std::copy_n(info.pColorAttachmentInputIndices, info.colorAttachmentCount, map.inputIndices.begin());
  if (info.pDepthInputAttachmentIndex) map.inputIndices[raster::kDepthTarget] = *info.pDepthInputAttachmentIndex;
  if (info.pStencilInputAttachmentIndex) map.inputIndices[raster::kStencilTarget] = *info.pStencilInputAttachmentIndex;
  recordSet(commands, kState.attachmentMap.inputIndices, map.inputIndices);
}

void resetAttachmentMap(CommandBuffer& commands) { recordSet(commands, kState.attachmentMap, {}); }

}  // namespace swivel::icd
