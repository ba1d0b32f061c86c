#include "icd/chain.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

void GetPhysicalDeviceExternalFenceProperties(PhysicalDevice&, const VkPhysicalDeviceExternalFenceInfo&,
                                              VkExternalFenceProperties& properties) {
  assignKeepingChain(properties, {});
}

void GetPhysicalDeviceExternalSemaphoreProperties(PhysicalDevice&, const VkPhysicalDeviceExternalSemaphoreInfo&,
                                                  VkExternalSemaphoreProperties& properties) {
  assignKeepingChain(properties, {});
}

}  // namespace swivel::icd
