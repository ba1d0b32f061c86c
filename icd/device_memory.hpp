#pragma once

#include "icd/object.hpp"

namespace swivel::icd {

// Zeroed, aligned to kMemoryAlignment, and readable for image::kReadSlack bytes beyond its end.
class DeviceMemory : public Object {
 public:
  // Fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  explicit DeviceMemory(VkDeviceSize size);
  ~DeviceMemory();

  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }
  // Where a resource of `size` bytes that is bound at `offset` starts. Throws InvalidUsage if it does not fit.
  std::byte* placeResource(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const;

 private:
  std::byte* data_ = nullptr;
  VkDeviceSize size_;
  // Empty when the memory is from the heap.
  std::span<std::byte> mapping_;
};

void fillMemoryRequirements(VkDeviceSize size, VkMemoryRequirements2& requirements);

}  // namespace swivel::icd
