// Fences and semaphores as opaque file descriptors. Only a kernel driver can make a sync file, so those are not
// offered.
#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"

namespace swivel::icd {
namespace {

constexpr VkFlags kFenceFd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr VkFlags kSemaphoreFd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

void checkExportedType(VkFlags type, VkFlags offered, const char* vuid) {
  if (type == offered) return;
  throw InvalidUsage(vuid, fmt::format("handleType is {:#x}; only opaque file descriptors can be exported", type));
}

}  // namespace

void GetPhysicalDeviceExternalFenceProperties(PhysicalDevice&, const VkPhysicalDeviceExternalFenceInfo& info,
                                              VkExternalFenceProperties& properties) {
  constexpr VkExternalFenceProperties kOffered{
      .exportFromImportedHandleTypes = kFenceFd,
      .compatibleHandleTypes = kFenceFd,
      .externalFenceFeatures = VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT};
  assignKeepingChain(properties, info.handleType == kFenceFd ? kOffered : VkExternalFenceProperties{});
}

void GetPhysicalDeviceExternalSemaphoreProperties(PhysicalDevice&, const VkPhysicalDeviceExternalSemaphoreInfo& info,
                                                  VkExternalSemaphoreProperties& properties) {
  constexpr VkExternalSemaphoreProperties kOffered{
      .exportFromImportedHandleTypes = kSemaphoreFd,
      .compatibleHandleTypes = kSemaphoreFd,
      .externalSemaphoreFeatures =
          VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT};
  assignKeepingChain(properties, info.handleType == kSemaphoreFd ? kOffered : VkExternalSemaphoreProperties{});
}

VkResult GetFenceFdKHR(Device&, const VkFenceGetFdInfoKHR& info, int& descriptor) {
  constexpr const char* kRule = "VUID-VkFenceGetFdInfoKHR-handleType-01453";
  checkExportedType(info.handleType, kFenceFd, kRule);
  return objectOf(info.fence)->exportTo(descriptor, kRule);
}

VkResult GetSemaphoreFdKHR(Device&, const VkSemaphoreGetFdInfoKHR& info, int& descriptor) {
  constexpr const char* kRule = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132";
  checkExportedType(info.handleType, kSemaphoreFd, kRule);
  return objectOf(info.semaphore)->exportTo(descriptor, kRule);
}

VkResult ImportFenceFdKHR(Device& device, const VkImportFenceFdInfoKHR& info) {
  if (info.handleType != kFenceFd) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  return objectOf(info.fence)->importFrom(device, info.fd, info.flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}

VkResult ImportSemaphoreFdKHR(Device& device, const VkImportSemaphoreFdInfoKHR& info) {
  if (info.handleType != kSemaphoreFd) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  return objectOf(info.semaphore)->importFrom(device, info.fd, info.flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}

}  // namespace swivel::icd
