#pragma once

#include <set>

#include "icd/sparse/sparse_space.hpp"

namespace swivel::icd {

// The binds of one VkBindSparseInfo. They are checked and resolved when they are submitted, so that an object
// that is destroyed too early does no harm.
class BindBatch {
 public:
  // Throws InvalidUsage, or fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  BindBatch(Device& device, const VkBindSparseInfo& info);

  bool isEmpty() const { return runs_.empty() && tiles_.empty(); }
  // Once, on a queue's thread.
  void run();

 private:
  // Consecutive blocks of a mapped range.
  struct Run {
    std::shared_ptr<sparse::MappedRange> range;
    size_t first;
    size_t count;
    // Null unbinds. It is used only until the batch is submitted.
    DeviceMemory* memory;
    size_t firstInMemory;
    std::optional<uint64_t> fileBlock;
  };

  void add(const SparseStorage& storage, const VkSparseMemoryBind& bind);
  void add(const Image& image, const VkSparseImageMemoryBind& bind);
  void addRun(Run run);
  void addTile(const SparseStorage& storage, size_t block, DeviceMemory* memory, size_t blockInMemory);
  void shareMemory();
  void noteObject(const void* object);
  void check() const;

  Device& device_;
  std::vector<Run> runs_;
  std::optional<sparse::PageMapper::Reservation> reservation_;
  std::vector<sparse::TileBinder::Bind> tiles_;
  // Those that `tiles_` points to.
  std::vector<std::shared_ptr<sparse::BoundImage>> images_;
  // Under SWIVEL_CHECK, which keeps destroyed ones: the resources and allocations that it names.
  std::set<const void*> objects_;
};

}  // namespace swivel::icd
