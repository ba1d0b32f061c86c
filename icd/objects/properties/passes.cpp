// The properties of extensions for render passes and command buffers.
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {

void fillPassProperties(VkBaseOutStructure& out) { fillIfSameType(out, shadingRateProperties()); }

}  // namespace swivel::icd
