// The properties of extensions for memory, acceleration structures and presentation.
#include "icd/objects/properties/families.hpp"
#include "ray/layout.hpp"

namespace swivel::icd {

void fillMemoryProperties(VkBaseOutStructure& out) {
  fillIfSameType(out,
                 VkPhysicalDeviceExternalMemoryHostPropertiesEXT{.minImportedHostPointerAlignment = kMemoryAlignment});
  fillIfSameType(out, VkPhysicalDeviceAccelerationStructurePropertiesKHR{
                          .maxGeometryCount = ray::kMaxGeometries,
                          .maxInstanceCount = ray::kMaxGeometries,
                          .maxPrimitiveCount = ray::kMaxPrimitives,
                          .maxPerStageDescriptorAccelerationStructures = kMaxDescriptors,
                          .maxPerStageDescriptorUpdateAfterBindAccelerationStructures = kMaxDescriptors,
                          .maxDescriptorSetAccelerationStructures = kMaxDescriptors,
                          .maxDescriptorSetUpdateAfterBindAccelerationStructures = kMaxDescriptors,
                          .minAccelerationStructureScratchOffsetAlignment = kMemoryAlignment});
}

}  // namespace swivel::icd
