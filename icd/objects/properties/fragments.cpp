// The properties of extensions for rasterisation and blending.
#include "icd/objects/properties/families.hpp"
#include "raster/state.hpp"

namespace swivel::icd {
namespace {

constexpr uint32_t kSampleLocationBits = 4;
constexpr float kLastSampleLocation = 1 - 1.0F / (1 << kSampleLocationBits);

constexpr VkPhysicalDeviceSampleLocationsPropertiesEXT kSampleLocations{
    .sampleLocationSampleCounts = kSampleCounts,
    .maxSampleLocationGridSize = {1, 1},
    .sampleLocationCoordinateRange = {0, kLastSampleLocation},
    .sampleLocationSubPixelBits = kSampleLocationBits,
    .variableSampleLocations = VK_TRUE,
};

constexpr VkPhysicalDeviceBlendOperationAdvancedPropertiesEXT kAdvancedBlending{
    .advancedBlendMaxColorAttachments = raster::kMaxColorAttachments,
    .advancedBlendIndependentBlend = VK_TRUE,
    .advancedBlendNonPremultipliedSrcColor = VK_TRUE,
    .advancedBlendNonPremultipliedDstColor = VK_TRUE,
    .advancedBlendCorrelatedOverlap = VK_TRUE,
    .advancedBlendAllOperations = VK_TRUE,
};

}  // namespace

void fillFragmentProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, kSampleLocations);
  fillIfSameType(out, kAdvancedBlending);
}

}  // namespace swivel::icd
