// VK_EXT_graphics_pipeline_library.
#pragma once

#include <array>

#include "tools/lib/client/device.hpp"

namespace swivel::client {

// Vertex input, pre-rasterisation shaders, fragment shader and fragment output.
using PipelineLibraries = std::array<Owned<VkPipeline>, 4>;

Owned<VkPipeline> createPipeline(const Device& device, const VkGraphicsPipelineCreateInfo& info,
                                 VkPipelineCache cache = VK_NULL_HANDLE);
// Each library is given only its own part of `whole`.
PipelineLibraries createLibraries(const Device& device, const VkGraphicsPipelineCreateInfo& whole,
                                  VkPipelineCache cache = VK_NULL_HANDLE);
// A fast link.
Owned<VkPipeline> linkLibraries(const Device& device, const std::array<VkPipeline, 4>& libraries,
                                VkPipelineLayout layout);

}  // namespace swivel::client
