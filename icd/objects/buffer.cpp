#include "icd/objects/buffer.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/chain.hpp"
#include "icd/objects/bind_status.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"
#include "icd/sparse/sparse_space.hpp"

namespace swivel::icd {
namespace {

VkDeviceSize alignmentOf(const VkBufferCreateInfo& info) {
  if (info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) return sparse::kBlockBytes;
  const auto* extended = findChained<VkBufferUsageFlags2CreateInfo>(info);
  const VkBufferUsageFlags2 usage = extended ? extended->usage : info.usage;
  return usage & VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR ? kAllocationAlignment : kMemoryAlignment;
}

}  // namespace

Buffer::Buffer(const VkBufferCreateInfo& info, bool maintenance9)
    : size_(info.size),
      alignment_(alignmentOf(info)),
      isOnlyCopiedTo_(info.usage == VK_BUFFER_USAGE_TRANSFER_DST_BIT),
      needsOwnershipTransfers_(info.sharingMode == VK_SHARING_MODE_EXCLUSIVE && !maintenance9) {}

void Buffer::bind(const DeviceMemory& memory, VkDeviceSize offset) {
  if (sparse_)
    throw InvalidUsage("VUID-vkBindBufferMemory-buffer-01030", "the buffer is sparse; use vkQueueBindSparse");
  data_ = memory.placeResource(offset, size_, "VUID-vkBindBufferMemory-size-01037");
  memory.holdsResources = true;
  registration_.update([&](Resource& resource) {
    resource = {.parents = {memory.id()}, .bytes = clamped(0), .endOfMemory = memory.data() + memory.size()};
  });
  checkBound(*this);
}

void Buffer::bind(std::shared_ptr<const SparseStorage> storage) {
  bind(storage->memory(), 0);
  sparse_ = std::move(storage);
  registration_.update([&](Resource& resource) { resource.holes = holes(); });
}

const uint32_t* Buffer::holes() const { return sparse_ ? sparse_->range->holes() : nullptr; }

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
  std::shared_ptr<const SparseStorage> storage = SparseStorage::of(device, info);
  create(device, allocator, buffer, info, device.hasFeature("maintenance9"));
  if (storage) objectOf(buffer)->bind(std::move(storage));
  return VK_SUCCESS;
}

void DestroyBuffer(Device&, Buffer* buffer, const VkAllocationCallbacks*) { destroy(buffer); }

void GetDeviceBufferMemoryRequirements(Device& device, const VkDeviceBufferMemoryRequirements& info,
                                       VkMemoryRequirements2& requirements) {
  const VkBufferCreateInfo& buffer = *info.pCreateInfo;
  fillMemoryRequirements(buffer.size, alignmentOf(buffer),
                         memoryTypeBits(device, buffer.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT), requirements);
}

void GetBufferMemoryRequirements2(Device& device, const VkBufferMemoryRequirementsInfo2& info,
                                  VkMemoryRequirements2& requirements) {
  const Buffer& buffer = *objectOf(info.buffer);
  fillMemoryRequirements(buffer.size(), buffer.alignment(), memoryTypeBits(device, buffer.sparse() != nullptr),
                         requirements);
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
