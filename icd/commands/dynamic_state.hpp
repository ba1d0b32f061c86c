// Which members of a pipeline's state each VkDynamicState replaces, and how their values are read.
#pragma once

#include <span>

#include "icd/chain.hpp"
#include "icd/handles.hpp"
#include "raster/state_groups.hpp"

namespace swivel::icd {

// Marks the members that `dynamic` stands for. It ignores a state that Swivel does not offer.
void makeDynamic(raster::PartialState& state, VkDynamicState dynamic);

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride);
// The map lasts for one dynamic rendering instance.
void resetAttachmentMap(CommandBuffer& commands);

// These read the same values for pipelines and for commands. The checks throw InvalidUsage beyond a limit.
using SampleLocations = decltype(raster::MultisampleState::locations);
SampleLocations sampleLocationsOf(const VkSampleLocationsInfoEXT& info);
inline raster::DepthClip depthClipOf(VkBool32 enable) {
  return enable ? raster::DepthClip::On : raster::DepthClip::Off;
}
// `info` is a VkPipelineRasterizationStateCreateInfo or a VkDepthBiasInfoEXT.
raster::DepthBias depthBiasOf(const auto& info) {
  raster::DepthBias bias{info.depthBiasConstantFactor, info.depthBiasClamp, info.depthBiasSlopeFactor};
  if (const auto* units = findChained<VkDepthBiasRepresentationInfoEXT>(info)) {
    bias.representation = units->depthBiasRepresentation;
    bias.exact = units->depthBiasExact;
  }
  return bias;
}
uint32_t colorWriteMaskOf(std::span<const VkBool32> enables);
uint32_t checkedBinding(uint32_t binding);
uint32_t checkedLocation(uint32_t location);
uint32_t checkedPatchSize(uint32_t size);
uint32_t checkedSamples(VkSampleCountFlagBits samples);
uint32_t checkedStream(uint32_t stream);

struct VertexLayout {
  raster::VertexInputState input;
  raster::VertexStrides strides{};
};

// For the descriptions of a pipeline or of vkCmdSetVertexInputEXT.
template <typename Binding, typename Attribute>
VertexLayout vertexLayoutOf(std::span<const Binding> bindings, std::span<const Attribute> attributes) {
  VertexLayout layout;
  for (const Binding& binding : bindings) {
    layout.strides[checkedBinding(binding.binding)] = binding.stride;
    layout.input.bindings[binding.binding] = {binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const Attribute& attribute : attributes) {
    layout.input.attributes[checkedLocation(attribute.location)] = {attribute.format, checkedBinding(attribute.binding),
                                                                    attribute.offset};
  }
  return layout;
}

}  // namespace swivel::icd
