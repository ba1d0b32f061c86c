// What a scene needs of a device, so that it is skipped where it would be invalid.
#pragma once

#include "tools/lib/client/chain.hpp"
#include "tools/lib/scenes/harness/scene.hpp"

// For example SWIVEL_REQUIRE_FEATURE(device.features(), wideLines).
#define SWIVEL_REQUIRE_FEATURE(features, name) ::swivel::render::require((features).name, "the " #name " feature")

namespace swivel::render {

// Its message reads "needs ...".
class Unsupported : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Each throws Unsupported.
void require(bool offered, std::string_view what);
void requireExtension(const client::Device& device, std::string_view name);
void requireImage(const client::Device& device, const client::ImageInfo& info, VkFormatFeatureFlags features = 0);
void requireShader(const client::Device& device, const client::Spirv& code);
void requireDraw(const client::Device& device, const Draw& draw, VkSampleCountFlagBits samples);

template <typename Properties>
Properties propertiesOf(const client::Device& device, VkStructureType type) {
  Properties properties{type};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties};
  vkGetPhysicalDeviceProperties2(device.physical(), &all);
  return properties;
}

std::vector<VkPhysicalDeviceFragmentShadingRateKHR> offeredRates(const client::Device& device);

}  // namespace swivel::render
