// Swivel offers every feature of Vulkan 1.4 and of the extensions in icd/extensions, except those listed here.
#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "base/log.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/profile/demands.hpp"

namespace swivel::icd {
namespace {

// A promoted feature has the same name in each structure that holds it.
constexpr std::string_view kAbsentFeatures[] = {
    // The dynamic state of absent extensions
    "extendedDynamicState3ConservativeRasterizationMode",
    "extendedDynamicState3CoverageModulationMode",
    "extendedDynamicState3CoverageModulationTable",
    "extendedDynamicState3CoverageModulationTableEnable",
    "extendedDynamicState3CoverageReductionMode",
    "extendedDynamicState3CoverageToColorEnable",
    "extendedDynamicState3CoverageToColorLocation",
    "extendedDynamicState3ExtraPrimitiveOverestimationSize",
    "extendedDynamicState3RepresentativeFragmentTestEnable",
    "extendedDynamicState3ShadingRateImageEnable",
    "extendedDynamicState3ViewportSwizzle",
    "extendedDynamicState3ViewportWScalingEnable",
    // Of VK_NV_cooperative_matrix2
    "cooperativeMatrixBlockLoads",
    "cooperativeMatrixTensorAddressing",
    "cooperativeMatrixWorkgroupScope",
    // Others
    "accelerationStructureCaptureReplay",
    "bufferDeviceAddressCaptureReplay",
    "bufferDeviceAddressMultiDevice",
    "fragmentShaderShadingRateInterlock",
    "descriptorBufferCaptureReplay",
    "protectedMemory",
    "sparseResidency16Samples",
    "textureCompressionASTC_HDR",
    "unifiedImageLayoutsVideo",
};

bool isInProfile(std::string_view feature) { return !profile::active || profile::active->hasFeature(feature); }

bool isOffered(std::string_view feature) {
  return std::ranges::count(kAbsentFeatures, feature) == 0 && isInProfile(feature);
}

// In both of these, `flags` are the members of a structure of that type. If it holds no features, they are not touched.
void fillFeatures(VkStructureType type, void* flags) {
  std::ranges::transform(featureNames(type), static_cast<VkBool32*>(flags), isOffered);
}

void addRequested(std::vector<std::string_view>& requested, VkStructureType type, const void* flags) {
  const std::span<const char* const> names = featureNames(type);
  for (size_t index = 0; index < names.size(); ++index) {
    if (static_cast<const VkBool32*>(flags)[index]) requested.emplace_back(names[index]);
  }
}

void refuseAbsent(std::span<const std::string_view> requested) {
  if (std::ranges::all_of(requested, isOffered)) return;
  for (const std::string_view feature : requested) {
    if (!isInProfile(feature)) {
      profile::reportAbsent("feature", feature);
    } else if (!isOffered(feature)) {
      log(LogLevel::Warning, fmt::format("vkCreateDevice: the {} feature is not offered", feature));
    }
  }
  throw Failure{VK_ERROR_FEATURE_NOT_PRESENT};
}

}  // namespace

std::vector<std::string_view> requestedFeatures(const VkDeviceCreateInfo& info) {
  std::vector<std::string_view> requested;
  if (info.pEnabledFeatures)
    addRequested(requested, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, info.pEnabledFeatures);
  for (auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link; link = link->pNext) {
    addRequested(requested, link->sType, link + 1);
  }
  std::ranges::sort(requested);
  refuseAbsent(requested);
  return requested;
}

void GetPhysicalDeviceFeatures(PhysicalDevice&, VkPhysicalDeviceFeatures& features) {
  fillFeatures(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features);
}

void GetPhysicalDeviceFeatures2(PhysicalDevice&, VkPhysicalDeviceFeatures2& features) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(&features); link; link = link->pNext) {
    fillFeatures(link->sType, link + 1);
  }
}

}  // namespace swivel::icd
