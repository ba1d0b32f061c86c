// The properties of extensions for render passes and command buffers.
#include "icd/commands/attachments.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillPassProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, shadingRateProperties());
  fillIfSameType(out, VkPhysicalDeviceFragmentDensityMapPropertiesEXT{
                          .minFragmentDensityTexelSize = {kMinDensityTexelSize, kMinDensityTexelSize},
                          .maxFragmentDensityTexelSize = {kMaxDensityTexelSize, kMaxDensityTexelSize}});
  // Subsampled images and samplers are ordinary ones.
  fillIfSameType(
      out, VkPhysicalDeviceFragmentDensityMap2PropertiesEXT{.maxSubsampledArrayLayers = kMaxImageLayers,
                                                            .maxDescriptorSetSubsampledSamplers = kMaxDescriptors});
  fillIfSameType(out,
                 VkPhysicalDeviceNestedCommandBufferPropertiesEXT{.maxCommandBufferNestingLevel = kMaxNestingLevel});
}

}  // namespace swivel::icd
