// No command is ever deferred: the driver's own workers already share its work. So an operation is always complete.
#include "icd/objects/device.hpp"

namespace swivel::icd {

class DeferredOperation : public Object {};

VkResult CreateDeferredOperationKHR(Device& device, const VkAllocationCallbacks* allocator,
                                    VkDeferredOperationKHR& operation) {
  return create(device, allocator, operation);
}

void DestroyDeferredOperationKHR(Device&, DeferredOperation* operation, const VkAllocationCallbacks*) {
  destroy(operation);
}

uint32_t GetDeferredOperationMaxConcurrencyKHR(Device&, DeferredOperation&) { return 0; }
VkResult GetDeferredOperationResultKHR(Device&, DeferredOperation&) { return VK_SUCCESS; }
VkResult DeferredOperationJoinKHR(Device&, DeferredOperation&) { return VK_SUCCESS; }

}  // namespace swivel::icd
