// Which members of a pipeline's state each VkDynamicState replaces, and how their values are read.
#pragma once

#include <span>

#include "icd/handles.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

namespace state_names {
using State = raster::PipelineState;
using Blend = raster::BlendState;
using DepthStencil = raster::DepthStencilState;
using Multisample = raster::MultisampleState;
using Rasterization = raster::RasterizationState;
using VertexInput = raster::VertexInputState;
using Viewport = raster::ViewportState;
}  // namespace state_names

// Copies the members that one VkDynamicState stands for.
using CopyState = void (*)(raster::PipelineState& to, const raster::PipelineState& from);

// Null for a state that Swivel does not offer.
CopyState copierOf(VkDynamicState state);

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride);

// These read the same values for pipelines and for commands. The checks throw InvalidUsage beyond a limit.
using SampleLocations = decltype(raster::MultisampleState::locations);
SampleLocations sampleLocationsOf(const VkSampleLocationsInfoEXT& info);
uint32_t colorWriteMaskOf(std::span<const VkBool32> enables);
uint32_t checkedBinding(uint32_t binding);
uint32_t checkedLocation(uint32_t location);
uint32_t checkedPatchSize(uint32_t size);
uint32_t checkedSamples(VkSampleCountFlagBits samples);
uint32_t checkedStream(uint32_t stream);

// For the descriptions of a pipeline or of vkCmdSetVertexInputEXT.
template <typename Binding, typename Attribute>
raster::VertexInputState vertexLayoutOf(std::span<const Binding> bindings, std::span<const Attribute> attributes) {
  raster::VertexInputState state;
  for (const Binding& binding : bindings) {
    state.bindings[checkedBinding(binding.binding)] = {binding.stride,
                                                       binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const Attribute& attribute : attributes) {
    state.attributes[checkedLocation(attribute.location)] = {attribute.format, checkedBinding(attribute.binding),
                                                             attribute.offset};
  }
  return state;
}

}  // namespace swivel::icd
