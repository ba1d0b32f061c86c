// Importing the application's own memory, which is the only kind of external memory.
#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device_memory.hpp"

namespace swivel::icd {
namespace {

// To a CPU, mapped foreign memory is ordinary host memory.
bool isHostPointer(VkExternalMemoryHandleTypeFlagBits type) {
  return type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT ||
         type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;
}

}  // namespace

std::span<std::byte> importedMemoryOf(const VkMemoryAllocateInfo& info) {
  const auto* import = findChained<VkImportMemoryHostPointerInfoEXT>(info);
  if (!import || !import->handleType) return {};
  if (!isHostPointer(import->handleType) || !import->pHostPointer) throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  if (reinterpret_cast<uintptr_t>(import->pHostPointer) % kMemoryAlignment != 0) {
    throw InvalidUsage("VUID-VkImportMemoryHostPointerInfoEXT-pHostPointer-01749",
                       fmt::format("pHostPointer is {}; align it to minImportedHostPointerAlignment, which is {}",
                                   import->pHostPointer, kMemoryAlignment));
  }
  return {static_cast<std::byte*>(import->pHostPointer), info.allocationSize};
}

VkExternalMemoryProperties externalMemoryProperties(VkExternalMemoryHandleTypeFlagBits type) {
  return {.externalMemoryFeatures = isHostPointer(type) ? VkFlags{VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT} : 0,
          .compatibleHandleTypes = VkFlags(type)};
}

void GetPhysicalDeviceExternalBufferProperties(PhysicalDevice&, const VkPhysicalDeviceExternalBufferInfo& info,
                                               VkExternalBufferProperties& properties) {
  properties.externalMemoryProperties = externalMemoryProperties(info.handleType);
}

VkResult GetMemoryHostPointerPropertiesEXT(Device&, VkExternalMemoryHandleTypeFlagBits type, const void* pointer,
                                           VkMemoryHostPointerPropertiesEXT& properties) {
  if (!isHostPointer(type) || !pointer) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  properties.memoryTypeBits = 1;
  return VK_SUCCESS;
}

}  // namespace swivel::icd
