#include "tools/layer/objects/sample_locations.hpp"

#include <algorithm>
#include <span>

#include "tools/layer/hooks.hpp"
#include "tools/layer/recording/arena.hpp"

namespace swivel::layer {

SampleLocations copyOf(const VkSampleLocationsInfoEXT& given) {
  const auto arena = std::make_shared<Arena>();
  VkSampleLocationsInfoEXT alone = given;
  alone.pNext = nullptr;
  return {arena, arena->copy(&alone)};
}

bool areSame(const VkSampleLocationsInfoEXT* a, const VkSampleLocationsInfoEXT* b) {
  if (!a || !b) return a == b;
  const auto bytesOf = [](const VkSampleLocationsInfoEXT* info) {
    return std::as_bytes(std::span(info->pSampleLocations, info->sampleLocationsCount));
  };
  return a->sampleLocationGridSize.width == b->sampleLocationGridSize.width &&
         std::ranges::equal(bytesOf(a), bytesOf(b));
}

bool isDynamic(const VkGraphicsPipelineCreateInfo& info, VkDynamicState state) {
  const VkPipelineDynamicStateCreateInfo* dynamic = info.pDynamicState;
  return dynamic && std::ranges::count(std::span(dynamic->pDynamicStates, dynamic->dynamicStateCount), state) != 0;
}

SampleLocationState SampleLocationState::of(const VkGraphicsPipelineCreateInfo& info) {
  const auto* given =
      info.pMultisampleState ? chained<VkPipelineSampleLocationsStateCreateInfoEXT>(*info.pMultisampleState) : nullptr;
  SampleLocationState state;
  if (!isDynamic(info, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT))
    state.isEnabled = given && given->sampleLocationsEnable;
  if (given && state.isEnabled != false && !isDynamic(info, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT))
    state.locations = copyOf(given->sampleLocationsInfo);
  return state;
}

void SampleLocationState::apply(const SampleLocationState& other) {
  if (other.isEnabled) isEnabled = other.isEnabled;
  if (other.locations) locations = other.locations;
}

}  // namespace swivel::layer
