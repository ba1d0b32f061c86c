// The properties of extensions for memory and presentation.
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillMemoryProperties(VkBaseOutStructure& out) {
  fillIfSameType(out,
                 VkPhysicalDeviceExternalMemoryHostPropertiesEXT{.minImportedHostPointerAlignment = kMemoryAlignment});
}

}  // namespace swivel::icd
