// The properties of extensions for shaders.
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillShaderProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, VkPhysicalDeviceComputeShaderDerivativesPropertiesKHR{.meshAndTaskShaderDerivatives = VK_FALSE});
}

}  // namespace swivel::icd
