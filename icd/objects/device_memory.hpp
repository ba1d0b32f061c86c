#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>
#include <optional>

#include "base/os/shared_memory.hpp"
#include "icd/object.hpp"
#include "icd/objects/live_resources.hpp"

namespace swivel::icd {

struct SparseMemory;

// Of the memory that Swivel allocates. The address of an acceleration structure needs this much.
inline constexpr VkDeviceSize kAllocationAlignment = 256;

// Aligned to kMemoryAlignment. Nothing reads beyond its end.
class DeviceMemory : public Object {
 public:
  struct Options {
    // Even with SWIVEL_POISON.
    bool isZeroed;
    bool isExportable;
    // Its type says so. Only the checks offer such a type, and only they treat it differently.
    bool isNonCoherent;
    // It is imported or exportable. The constructors set this.
    bool isExternal;
    // It stands for the addresses of a sparse resource.
    bool isSparse;
  };

  // Zeroed, unless SWIVEL_POISON is on. All of them fail with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  explicit DeviceMemory(VkDeviceSize size, Options options = {});
  // Host memory that another owns. It counts as the heap's if that is the driver, not the application.
  DeviceMemory(std::span<std::byte> borrowed, bool isFromHeap);
  // The addresses of a sparse resource. They count as external: its contents also change by way of other addresses.
  explicit DeviceMemory(std::span<std::byte> ofSparseResource);
  // The start of an exported allocation.
  DeviceMemory(os::SharedMemory imported, VkDeviceSize size);
  // That gives the pages back while they are still this memory's.
  ~DeviceMemory() { sparse.reset(); }

  ResourceId id() const { return registration_.id(); }
  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }
  const Options& options() const { return options_; }
  // Gives back what it can while its addresses stay usable, and says how many bytes it still holds. Empty if they
  // are not its own to keep.
  std::optional<size_t> abandon();
  // Empty unless it can be exported.
  const os::SharedMemory& shared() const { return shared_; }
  // Where a resource of `size` bytes that is bound at `offset` starts. Throws InvalidUsage if it does not fit.
  std::byte* placeResource(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const;

  // Whether a buffer or an image that is not sparse has ever been bound to it.
  mutable std::atomic<bool> holdsResources = false;
  // Null until it is made ready for sparse binds.
  std::shared_ptr<SparseMemory> sparse;

 private:
  // A share of the heap's usage.
  struct Usage {
    explicit Usage(VkDeviceSize bytes);
    Usage(const Usage&) = delete;
    ~Usage();

    VkDeviceSize bytes;
  };

  std::byte* data_ = nullptr;
  VkDeviceSize size_;
  Options options_{};
  Usage usage_;
  // At most one of these holds the bytes.
  std::unique_ptr<void, decltype(&std::free)> heap_{nullptr, std::free};
  os::Mapping mapping_;
  os::SharedMemory shared_;
  Registration registration_;
};

inline constexpr const char* kSharedMemoryKind = "Swivel memory";

// The memory that `info` imports. Each is empty if it asks for something else.
std::span<std::byte> importedHostMemory(const VkMemoryAllocateInfo& info);
os::SharedMemory importedSharedMemory(const VkMemoryAllocateInfo& info);
// What can be done with a type of handle, for buffers and images alike.
VkExternalMemoryProperties externalMemoryProperties(VkExternalMemoryHandleTypeFlagBits type);

// The flags of each memory type. All are in one heap. The last is for resources that map their memory's pages.
std::span<const VkMemoryPropertyFlags> memoryTypes();
// Those that suit a resource. Without sparseBinding, the last would only be slower.
uint32_t memoryTypeBits(const Device& device, bool mapsPages = false);
// A sparse resource is aligned to its blocks, and takes whole ones.
void fillMemoryRequirements(VkDeviceSize size, VkDeviceSize alignment, uint32_t typeBits,
                            VkMemoryRequirements2& requirements);
// Fills the structure of VK_EXT_memory_budget, if it is chained. The heap must be filled in already.
void fillMemoryBudget(VkPhysicalDeviceMemoryProperties2& properties);

}  // namespace swivel::icd
