// External memory: the application's own, by its address, and Swivel's, by an opaque file descriptor.
#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/objects/imported_memory.hpp"

namespace swivel::icd {
namespace {

constexpr VkExternalMemoryHandleTypeFlagBits kOpaqueFd = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

// To a CPU, mapped foreign memory is ordinary host memory.
bool isHostPointer(VkExternalMemoryHandleTypeFlagBits type) {
  return type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT ||
         type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;
}

}  // namespace

std::span<std::byte> importedHostMemory(const VkMemoryAllocateInfo& info) {
  const auto* import = findChained<VkImportMemoryHostPointerInfoEXT>(info);
  if (!import || !import->handleType) return {};
  if (!isHostPointer(import->handleType) || !import->pHostPointer) throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  if (reinterpret_cast<uintptr_t>(import->pHostPointer) % kMemoryAlignment != 0) {
    throw InvalidUsage("VUID-VkImportMemoryHostPointerInfoEXT-pHostPointer-01749",
                       fmt::format("pHostPointer is {}; align it to minImportedHostPointerAlignment, which is {}",
                                   import->pHostPointer, kMemoryAlignment));
  }
  hasImportedMemory = true;
  return {static_cast<std::byte*>(import->pHostPointer), info.allocationSize};
}

os::SharedMemory importedSharedMemory(const VkMemoryAllocateInfo& info) {
  const auto* import = findChained<VkImportMemoryFdInfoKHR>(info);
  if (!import || !import->handleType) return {};
  hasImportedMemory = true;
  os::SharedMemory memory = os::SharedMemory::open(kSharedMemoryKind, import->fd);
  if (import->handleType == kOpaqueFd && memory && memory.bytes().size() >= info.allocationSize) return memory;
  log(LogLevel::Warning, fmt::format("cannot import file descriptor {}: it is not an open {} of {} bytes or more",
                                     import->fd, kSharedMemoryKind, info.allocationSize));
  throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
}

VkExternalMemoryProperties externalMemoryProperties(VkExternalMemoryHandleTypeFlagBits type) {
  if (type == kOpaqueFd) {
    return {
        .externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT,
        .exportFromImportedHandleTypes = kOpaqueFd,
        .compatibleHandleTypes = kOpaqueFd};
  }
  return {.externalMemoryFeatures = isHostPointer(type) ? VkFlags{VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT} : 0,
          .compatibleHandleTypes = VkFlags(type)};
}

void GetPhysicalDeviceExternalBufferProperties(PhysicalDevice&, const VkPhysicalDeviceExternalBufferInfo& info,
                                               VkExternalBufferProperties& properties) {
  properties.externalMemoryProperties = externalMemoryProperties(info.handleType);
  if (info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)
    properties.externalMemoryProperties = {.compatibleHandleTypes = VkFlags(info.handleType)};
}

VkResult GetMemoryHostPointerPropertiesEXT(Device& device, VkExternalMemoryHandleTypeFlagBits type, const void* pointer,
                                           VkMemoryHostPointerPropertiesEXT& properties) {
  if (!isHostPointer(type) || !pointer) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  properties.memoryTypeBits = memoryTypeBits(device);
  return VK_SUCCESS;
}

VkResult GetMemoryFdKHR(Device&, const VkMemoryGetFdInfoKHR& info, int& descriptor) {
  const os::SharedMemory& shared = objectOf(info.memory)->shared();
  if (info.handleType != kOpaqueFd || !shared) {
    throw InvalidUsage("VUID-VkMemoryGetFdInfoKHR-handleType-00671",
                       "the memory is not exportable; use the opaque file descriptor here and in "
                       "VkExportMemoryAllocateInfo::handleTypes");
  }
  descriptor = shared.newDescriptor();
  return descriptor >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

// This is only for descriptors that are not opaque, and Swivel imports none of those.
VkResult GetMemoryFdPropertiesKHR(Device&, VkExternalMemoryHandleTypeFlagBits, int, VkMemoryFdPropertiesKHR&) {
  return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

}  // namespace swivel::icd
