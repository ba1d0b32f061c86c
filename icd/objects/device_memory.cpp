#include "icd/objects/device_memory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "base/os/page_traps.hpp"
#include "base/os/process_limits.hpp"
#include "base/settings.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/sparse/sparse_space.hpp"
#include "image/residency.hpp"

namespace swivel::icd {
namespace {

// The total for the process, without the application's own memory.
std::atomic<VkDeviceSize> allocatedBytes = 0;

static_assert(kMemoryAlignment % image::kAlignment == 0);

VkDeviceSize checkedSize(VkDeviceSize size) {
  if (size > kMaxAllocationSize) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  return size;
}

DeviceMemory::Options optionsOf(const VkMemoryAllocateInfo& info) {
  const auto* flags = findChained<VkMemoryAllocateFlagsInfo>(info);
  const auto* exported = findChained<VkExportMemoryAllocateInfo>(info);
  return {.isZeroed = flags && (flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT),
          .isExportable = exported && (exported->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT),
          .isNonCoherent = info.memoryTypeIndex < memoryTypes().size() &&
                           !(memoryTypes()[info.memoryTypeIndex] & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)};
}

}  // namespace

DeviceMemory::Usage::Usage(VkDeviceSize bytes) : bytes(bytes) { allocatedBytes += bytes; }
DeviceMemory::Usage::~Usage() { allocatedBytes -= bytes; }

DeviceMemory::DeviceMemory(VkDeviceSize size, Options options)
    : size_(checkedSize(size)), options_(options), usage_(size) {
  options_.isExternal = options.isExportable;
  // The checks protect its pages, and sparse buffers map them.
  const size_t alignment =
      settings().check || size >= image::kSparseBlockBytes ? os::pageBytes() : kAllocationAlignment;
  const size_t bytes = alignUp<size_t>(std::max<VkDeviceSize>(size, 1), alignment);
  if (options.isExportable) {
    shared_ = os::SharedMemory(kSharedMemoryKind, bytes);
    if (!shared_) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    data_ = shared_.bytes().data();
  } else if (bytes < os::kHugePageBytes) {
    // Clearing this much heap memory is cheaper than having the kernel zero each small page at its first touch.
    heap_.reset(std::aligned_alloc(alignment, bytes));
    if (!heap_) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    data_ = static_cast<std::byte*>(std::memset(heap_.get(), 0, bytes));
  } else {
    mapping_ = os::Mapping(bytes + os::kHugePageBytes);
    if (!mapping_) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    // Huge pages avoid a TLB miss on every row when an image is accessed by columns.
    data_ = mapping_.data() + -reinterpret_cast<uintptr_t>(mapping_.data()) % os::kHugePageBytes;
    os::preferHugePages({data_, bytes});
  }
  if (!options.isZeroed) poisonNewMemory({data_, size_});
}

DeviceMemory::DeviceMemory(std::span<std::byte> borrowed, bool isFromHeap)
    : data_(borrowed.data()),
      size_(checkedSize(borrowed.size())),
      options_{.isExternal = !isFromHeap},
      usage_(isFromHeap ? size_ : 0) {}

DeviceMemory::DeviceMemory(std::span<std::byte> ofSparseResource) : DeviceMemory(ofSparseResource, false) {
  options_.isSparse = true;
}

DeviceMemory::DeviceMemory(os::SharedMemory imported, VkDeviceSize size)
    : data_(imported.bytes().data()),
      size_(checkedSize(size)),
      options_{.isExternal = true},
      usage_(size),
      shared_(std::move(imported)) {}

std::optional<size_t> DeviceMemory::abandon() {
  if (!heap_ && !mapping_) return {};
  allocatedBytes -= std::exchange(usage_.bytes, 0);
  if (heap_) return size_;
  os::releasePages({mapping_.data(), mapping_.size()});
  return 0;
}

std::byte* DeviceMemory::placeResource(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const {
  if (offset > size_ || size > size_ - offset) {
    throw InvalidUsage(vuid, fmt::format("{} bytes at offset {} do not fit in memory of {} bytes; allocate the size "
                                         "that the memory requirements give",
                                         size, offset, size_));
  }
  return data_ + offset;
}

// While checking, they are a phone's: an application that asks only for cached memory gets it without coherence.
std::span<const VkMemoryPropertyFlags> memoryTypes() {
  constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  constexpr VkMemoryPropertyFlags kBoth =
      kVisible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  static constexpr VkMemoryPropertyFlags kTypes[] = {kVisible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                                                     kVisible | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, kBoth, kBoth};
  return std::span(kTypes).last(settings().check ? std::size(kTypes) : 2);
}

uint32_t memoryTypeBits(const Device& device, bool mapsPages) {
  const uint32_t last = 1U << (memoryTypes().size() - 1);
  if (mapsPages) return last;
  return (last - 1) | (device.hasFeature("sparseBinding") ? last : 0);
}

void fillMemoryRequirements(VkDeviceSize size, VkDeviceSize alignment, uint32_t typeBits,
                            VkMemoryRequirements2& requirements) {
  if (alignment == image::kSparseBlockBytes) size = alignUp(size, alignment);
  requirements.memoryRequirements = {.size = size, .alignment = alignment, .memoryTypeBits = typeBits};
  if (auto* dedicated = findChained<VkMemoryDedicatedRequirements>(requirements)) assignKeepingChain(*dedicated, {});
}

void fillMemoryBudget(VkPhysicalDeviceMemoryProperties2& properties) {
  auto* budget = findChained<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties);
  if (!budget) return;
  const VkDeviceSize heap = properties.memoryProperties.memoryHeaps[0].size;
  const VkDeviceSize usage = allocatedBytes;
  // Other processes, and the application itself, may have taken memory that the heap counts on. 0 is not allowed.
  const VkDeviceSize reachable = usage + std::clamp<VkDeviceSize>(os::spareMemoryBytes(), 1, heap);
  assignKeepingChain(*budget, {.heapBudget = {std::min(heap, reachable)}, .heapUsage = {usage}});
}

VkResult AllocateMemory(Device& device, const VkMemoryAllocateInfo& info, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory& memory) {
  if (const std::span<std::byte> host = importedHostMemory(info); host.data()) {
    return create(device, allocator, memory, host, false);
  }
  if (os::SharedMemory shared = importedSharedMemory(info)) {
    create(device, allocator, memory, std::move(shared), info.allocationSize);
    // Only an import that succeeds takes the descriptor.
    const os::File taken(findChained<VkImportMemoryFdInfoKHR>(info)->fd);
    return VK_SUCCESS;
  }
  create(device, allocator, memory, info.allocationSize, optionsOf(info));
  if (info.memoryTypeIndex != memoryTypes().size() - 1) return VK_SUCCESS;
  try {
    shareNewMemory(device, *objectOf(memory));
  } catch (...) {
    destroy(objectOf(std::exchange(memory, VK_NULL_HANDLE)));
    throw;
  }
  return VK_SUCCESS;
}

void FreeMemory(Device&, DeviceMemory* memory, const VkAllocationCallbacks*) { destroy(memory); }

VkResult MapMemory(Device&, DeviceMemory& memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                   void*& data) {
  data = memory.placeResource(offset, size == VK_WHOLE_SIZE ? 1 : size, "VUID-vkMapMemory-size-00681");
  checkMapped(memory);
  return VK_SUCCESS;
}

VkResult MapMemory2(Device& device, const VkMemoryMapInfo& info, void*& data) {
  return MapMemory(device, *objectOf(info.memory), info.offset, info.size, info.flags, data);
}

VkResult FlushMappedMemoryRanges(Device&, std::span<const VkMappedMemoryRange> ranges) {
  checkReconciled(ranges);
  return VK_SUCCESS;
}

VkResult InvalidateMappedMemoryRanges(Device& device, std::span<const VkMappedMemoryRange> ranges) {
  return FlushMappedMemoryRanges(device, ranges);
}

// Memory is always mapped, coherent and committed, and only the system pages it out.
void UnmapMemory(Device&, DeviceMemory&) {}
VkResult UnmapMemory2(Device&, const VkMemoryUnmapInfo&) { return VK_SUCCESS; }
void SetDeviceMemoryPriorityEXT(Device&, DeviceMemory&, float) {}
void GetDeviceMemoryCommitment(Device&, DeviceMemory& memory, VkDeviceSize& bytes) { bytes = memory.size(); }

}  // namespace swivel::icd
