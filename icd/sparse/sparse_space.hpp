// A device's sparse resources, and what stands behind each buffer, image and allocation that takes part.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "icd/handles.hpp"
#include "sparse/page_mapper.hpp"
#include "sparse/tile_binder.hpp"

namespace swivel::icd {

struct SparseSpace {
  // Whether footprints can miss a conflict, since two addresses may name the same contents.
  bool hasAliases() const { return tiles.hasAliases() || pages.hasAliases(); }

  sparse::PageMapper pages;
  sparse::TileBinder tiles;
  // Guards each SparseMemory.
  std::mutex mutex;
};

// Each part is filled in as it is needed.
struct SparseMemory {
  std::optional<sparse::SharedPages> pages;
  std::vector<std::shared_ptr<sparse::TileMemory>> tiles;
};

// Both need the space's mutex.
SparseMemory& sparseStateOf(DeviceMemory& memory);
sparse::SharedPages& sharedPagesOf(SparseSpace& space, DeviceMemory& memory);
// For memory of the type that sparse buffers ask for. Nothing can be writing it yet.
void shareNewMemory(Device& device, DeviceMemory& memory);

// The addresses of a sparse resource. To the rest of the driver, it is bound to them as to any memory.
class SparseStorage {
 public:
  // Null if the resource is not sparse. They fail with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  static std::shared_ptr<const SparseStorage> of(Device& device, const VkBufferCreateInfo& info);
  static std::shared_ptr<const SparseStorage> of(Device& device, const image::ImageShape& shape,
                                                 VkImageCreateFlags flags);

  SparseStorage(std::shared_ptr<sparse::MappedRange> range, std::shared_ptr<sparse::BoundImage> image);
  SparseStorage(const SparseStorage&) = delete;
  SparseStorage& operator=(const SparseStorage&) = delete;
  ~SparseStorage();

  const DeviceMemory& memory() const { return *memory_; }

  // One is null. Only a partially resident image has the second.
  const std::shared_ptr<sparse::MappedRange> range;
  const std::shared_ptr<sparse::BoundImage> image;

 private:
  DeviceMemory* memory_;
};

// Logs the reason, and fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
[[noreturn]] void refuse(const char* command, const sparse::Exhausted& error);

}  // namespace swivel::icd
