#include "icd/objects/device_memory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "image/layout.hpp"

namespace swivel::icd {
namespace {

// The total for the process, without imported memory.
std::atomic<VkDeviceSize> allocatedBytes = 0;

static_assert(kMemoryAlignment % image::kAlignment == 0);

}  // namespace

DeviceMemory::DeviceMemory(VkDeviceSize size) : size_(size) {
  if (size > kMaxAllocationSize) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  const size_t bytes = alignUp(std::max<VkDeviceSize>(size, 1), kMemoryAlignment);
  // Below this size, clearing heap memory is cheaper than having the kernel zero each small page at its first touch.
  if (bytes < os::kHugePageBytes) {
    heap_.reset(std::aligned_alloc(kMemoryAlignment, bytes));
    if (!heap_) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    data_ = static_cast<std::byte*>(std::memset(heap_.get(), 0, bytes));
  } else {
    mapping_ = os::Mapping(bytes + os::kHugePageBytes);
    if (!mapping_) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    // Huge pages avoid a TLB miss on every row when an image is accessed by columns.
    data_ = mapping_.data() + -reinterpret_cast<uintptr_t>(mapping_.data()) % os::kHugePageBytes;
    os::preferHugePages({data_, bytes});
  }
  poisonNewMemory({data_, size_});
  allocatedBytes += size_;
}

DeviceMemory::DeviceMemory(std::span<std::byte> imported) : data_(imported.data()), size_(imported.size()) {
  if (size_ > kMaxAllocationSize) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

DeviceMemory::~DeviceMemory() {
  if (heap_ || mapping_) allocatedBytes -= size_;
}

std::byte* DeviceMemory::placeResource(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const {
  if (offset > size_ || size > size_ - offset) {
    throw InvalidUsage(vuid, fmt::format("{} bytes at offset {} do not fit in memory of {} bytes; allocate the size "
                                         "that the memory requirements give",
                                         size, offset, size_));
  }
  return data_ + offset;
}

void fillMemoryRequirements(VkDeviceSize size, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {.size = size, .alignment = kMemoryAlignment, .memoryTypeBits = 1};
  if (auto* dedicated = findChained<VkMemoryDedicatedRequirements>(requirements)) assignKeepingChain(*dedicated, {});
}

void fillMemoryBudget(VkPhysicalDeviceMemoryProperties2& properties) {
  if (auto* budget = findChained<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties)) {
    assignKeepingChain(
        *budget, {.heapBudget = {properties.memoryProperties.memoryHeaps[0].size}, .heapUsage = {allocatedBytes}});
  }
}

VkResult AllocateMemory(Device& device, const VkMemoryAllocateInfo& info, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory& memory) {
  const std::span<std::byte> imported = importedMemoryOf(info);
  if (imported.data()) return create(device, allocator, memory, imported);
  return create(device, allocator, memory, info.allocationSize);
}

void FreeMemory(Device&, DeviceMemory* memory, const VkAllocationCallbacks*) { destroy(memory); }

VkResult MapMemory(Device&, DeviceMemory& memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                   void*& data) {
  data = memory.placeResource(offset, size == VK_WHOLE_SIZE ? 1 : size, "VUID-vkMapMemory-size-00681");
  return VK_SUCCESS;
}

VkResult MapMemory2(Device& device, const VkMemoryMapInfo& info, void*& data) {
  return MapMemory(device, *objectOf(info.memory), info.offset, info.size, info.flags, data);
}

// Memory is always mapped, coherent and committed, and only the system pages it out.
void UnmapMemory(Device&, DeviceMemory&) {}
VkResult UnmapMemory2(Device&, const VkMemoryUnmapInfo&) { return VK_SUCCESS; }
void SetDeviceMemoryPriorityEXT(Device&, DeviceMemory&, float) {}
VkResult FlushMappedMemoryRanges(Device&, std::span<const VkMappedMemoryRange>) { return VK_SUCCESS; }
VkResult InvalidateMappedMemoryRanges(Device&, std::span<const VkMappedMemoryRange>) { return VK_SUCCESS; }
void GetDeviceMemoryCommitment(Device&, DeviceMemory& memory, VkDeviceSize& bytes) { bytes = memory.size(); }

}  // namespace swivel::icd
