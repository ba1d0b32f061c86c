// The properties of extensions for shaders.
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillShaderProperties(VkBaseOutStructure&) {}

}  // namespace swivel::icd
