#include "icd/objects/buffer.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/objects/bind_status.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"

namespace swivel::icd {

void Buffer::bind(const DeviceMemory& memory, VkDeviceSize offset) {
  data_ = memory.placeResource(offset, size_, "VUID-vkBindBufferMemory-size-01037");
  registration_.update([&](Resource& resource) {
    resource = {.parents = {memory.id()}, .bytes = clamped(0), .endOfMemory = memory.data() + memory.size()};
  });
  checkBound(*this);
}

VkDeviceAddress Buffer::takeAddress(const Device& device) {
  registration_.update([&](Resource& resource) { resource.addressedOn = &device; });
  return reinterpret_cast<VkDeviceAddress>(data_);
}

std::span<std::byte> Buffer::checked(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const {
  if (!data_) throw InvalidUsage(vuid, "the buffer has no memory; call vkBindBufferMemory first");
  if (size == VK_WHOLE_SIZE && offset <= size_) size = size_ - offset;
  if (offset > size_ || size > size_ - offset) {
    throw InvalidUsage(vuid, fmt::format("{} bytes at offset {} reach beyond a buffer of {} bytes; use a smaller range "
                                         "or a larger buffer",
                                         size, offset, size_));
  }
  return {data_ + offset, size};
}

VkResult CreateBuffer(Device& device, const VkBufferCreateInfo& info, const VkAllocationCallbacks* allocator,
                      VkBuffer& buffer) {
  if (info.size > kMaxAllocationSize) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  return create(device, allocator, buffer, info, device.hasFeature("maintenance9"));
}

void DestroyBuffer(Device&, Buffer* buffer, const VkAllocationCallbacks*) { destroy(buffer); }

void GetDeviceBufferMemoryRequirements(Device&, const VkDeviceBufferMemoryRequirements& info,
                                       VkMemoryRequirements2& requirements) {
  fillMemoryRequirements(info.pCreateInfo->size, requirements);
}

void GetBufferMemoryRequirements2(Device&, const VkBufferMemoryRequirementsInfo2& info,
                                  VkMemoryRequirements2& requirements) {
  fillMemoryRequirements(objectOf(info.buffer)->size(), requirements);
}

void GetBufferMemoryRequirements(Device& device, Buffer& buffer, VkMemoryRequirements& requirements) {
  VkMemoryRequirements2 extended{};
  GetBufferMemoryRequirements2(device, {.buffer = handleOf(&buffer)}, extended);
  requirements = extended.memoryRequirements;
}

VkResult BindBufferMemory(Device&, Buffer& buffer, DeviceMemory& memory, VkDeviceSize offset) {
  buffer.bind(memory, offset);
  return VK_SUCCESS;
}

VkResult BindBufferMemory2(Device& device, std::span<const VkBindBufferMemoryInfo> infos) {
  return bindEach(device, "vkBindBufferMemory2", infos, [](const VkBindBufferMemoryInfo& info) {
    objectOf(info.buffer)->bind(*objectOf(info.memory), info.memoryOffset);
  });
}

VkDeviceAddress GetBufferDeviceAddress(Device& device, const VkBufferDeviceAddressInfo& info) {
  return objectOf(info.buffer)->takeAddress(device);
}

}  // namespace swivel::icd
