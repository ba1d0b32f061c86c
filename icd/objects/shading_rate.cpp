// What VK_KHR_fragment_shading_rate offers. The rates are symmetric, so they are the same upright and native.
#include "icd/object.hpp"
#include "icd/objects/capabilities.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

VkPhysicalDeviceFragmentShadingRatePropertiesKHR shadingRateProperties() {
  return {
      .minFragmentShadingRateAttachmentTexelSize = {8, 8},
      .maxFragmentShadingRateAttachmentTexelSize = {32, 32},
      .maxFragmentShadingRateAttachmentTexelSizeAspectRatio = 4,
      .primitiveFragmentShadingRateWithMultipleViewports = VK_TRUE,
      .layeredShadingRateAttachments = VK_TRUE,
      .fragmentShadingRateNonTrivialCombinerOps = VK_TRUE,
      .maxFragmentSize = {raster::kMaxFragmentSize, raster::kMaxFragmentSize},
      .maxFragmentSizeAspectRatio = raster::kMaxFragmentSize,
      .maxFragmentShadingRateCoverageSamples =
          raster::kMaxFragmentSize * raster::kMaxFragmentSize * raster::kMaxSamples,
      .maxFragmentShadingRateRasterizationSamples = VkSampleCountFlagBits(raster::kMaxSamples),
      .fragmentShadingRateWithFragmentShaderInterlock = VK_TRUE,
      .fragmentShadingRateStrictMultiplyCombiner = VK_TRUE,
  };
}

VkResult GetPhysicalDeviceFragmentShadingRatesKHR(PhysicalDevice&,
                                                  OutArray<VkPhysicalDeviceFragmentShadingRateKHR> rates) {
  for (uint32_t width = raster::kMaxFragmentSize; width > 0; width /= 2) {
    for (uint32_t height = raster::kMaxFragmentSize; height > 0; height /= 2) {
      if (auto* rate = rates.next()) {
        rate->sampleCounts = width * height == 1 ? ~0U : kSampleCounts;
        rate->fragmentSize = {width, height};
      }
    }
  }
  return rates.result();
}

}  // namespace swivel::icd
