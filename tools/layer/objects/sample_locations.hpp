// Custom sample locations. A GPU may compress depth by them, so a layout transition that lacks them spoils it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <optional>

namespace swivel::layer {

// Null stands for the standard ones.
using SampleLocations = std::shared_ptr<const VkSampleLocationsInfoEXT>;

SampleLocations copyOf(const VkSampleLocationsInfoEXT& given);
// Either may be null.
bool areSame(const VkSampleLocationsInfoEXT* a, const VkSampleLocationsInfoEXT* b);

// A command buffer's state, or the part of it that a pipeline sets.
struct SampleLocationState {
  // The caller knows that the pipeline has multisample state.
  static SampleLocationState of(const VkGraphicsPipelineCreateInfo& info);
  // Takes what `other` sets.
  void apply(const SampleLocationState& other);
  SampleLocations inUse() const { return isEnabled.value_or(false) ? locations : nullptr; }

  std::optional<bool> isEnabled;
  SampleLocations locations;
};

bool isDynamic(const VkGraphicsPipelineCreateInfo& info, VkDynamicState state);

}  // namespace swivel::layer
