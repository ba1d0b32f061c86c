#pragma once

#include <span>

#include "icd/handles.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

// Copies the members that one VkDynamicState stands for.
using CopyState = void (*)(raster::PipelineState& to, const raster::PipelineState& from);

// Null for a state that Swivel does not offer.
CopyState copierOf(VkDynamicState state);

void recordVertexStride(CommandBuffer& commands, size_t binding, uint32_t stride);

// These read the same structures for pipelines and for commands.
using SampleLocations = decltype(raster::MultisampleState::locations);
SampleLocations sampleLocationsOf(const VkSampleLocationsInfoEXT& info);
uint32_t colorWriteMaskOf(std::span<const VkBool32> enables);

}  // namespace swivel::icd
