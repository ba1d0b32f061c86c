#pragma once

#include <cstdlib>
#include <memory>

#include "base/os/memory.hpp"
#include "icd/object.hpp"
#include "icd/objects/live_resources.hpp"

namespace swivel::icd {

// Aligned to kMemoryAlignment. Nothing reads beyond its end.
class DeviceMemory : public Object {
 public:
  // Zeroed, unless SWIVEL_POISON is on. Fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  explicit DeviceMemory(VkDeviceSize size);
  // Imports host memory, which the application still owns.
  explicit DeviceMemory(std::span<std::byte> imported);
  ~DeviceMemory();

  ResourceId id() const { return registration_.id(); }
  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }
  // Where a resource of `size` bytes that is bound at `offset` starts. Throws InvalidUsage if it does not fit.
  std::byte* placeResource(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const;

 private:
  std::byte* data_ = nullptr;
  VkDeviceSize size_;
  // Imported memory has neither.
  std::unique_ptr<void, decltype(&std::free)> heap_{nullptr, std::free};
  os::Mapping mapping_;
  Registration registration_;
};

// The memory that `info` imports, or nothing if it asks for new memory.
std::span<std::byte> importedMemoryOf(const VkMemoryAllocateInfo& info);
// What can be done with a type of handle, for buffers and images alike.
VkExternalMemoryProperties externalMemoryProperties(VkExternalMemoryHandleTypeFlagBits type);

void fillMemoryRequirements(VkDeviceSize size, VkMemoryRequirements2& requirements);
// Fills the structure of VK_EXT_memory_budget, if it is chained. The heap must be filled in already.
void fillMemoryBudget(VkPhysicalDeviceMemoryProperties2& properties);

}  // namespace swivel::icd
