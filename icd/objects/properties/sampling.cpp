// The properties of extensions for samplers and descriptors.
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillSamplingProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, VkPhysicalDeviceCustomBorderColorPropertiesEXT{.maxCustomBorderColorSamplers = kMaxObjects});
}

}  // namespace swivel::icd
