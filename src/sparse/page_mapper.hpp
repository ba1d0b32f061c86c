// Binds memory to sparse buffers and fully resident images, by mapping its pages at their addresses too.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "base/os/memory.hpp"
#include "base/os/page_file.hpp"
#include "sparse/blocks.hpp"

namespace swivel::sparse {

// One for each device. It opens its file, and maps its table of holes, only when they are first needed. Everything in
// this file is safe to use from many threads, and throws Exhausted if the system refuses.
class PageMapper {
 public:
  // A bit for each block of the address space, which is set for an unbound block of a partially resident buffer. Null
  // while there is no such buffer.
  const uint32_t* holes() const { return rangesWithHoles_ > 0 ? reinterpret_cast<uint32_t*>(holes_.data()) : nullptr; }
  // Cuts any bytes into parts that are wholly in holes, or wholly outside them.
  void forEachPart(std::span<std::byte> bytes, FunctionRef<void(std::span<std::byte>, bool isHole)> visit) const;
  // Undoes a write to the holes among any bytes.
  void clearHoles(std::span<const std::byte> bytes) const;

  // Whether two resources may name one byte by different addresses.
  bool hasAliases() const;

  // A claim on the mappings that some binds may need when they run, under vm.max_map_count.
  class Reservation {
   public:
    Reservation(PageMapper& mapper, size_t runs);
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;
    ~Reservation() { mapper_.reservedMappings_ -= mappings_; }

   private:
    PageMapper& mapper_;
    size_t mappings_;
  };

 private:
  friend class SharedPages;
  friend class MappedRange;

  bool isHole(const std::byte* address) const;
  // The rest need the lock.
  void markHoles(std::span<std::byte> blocks, bool areHoles);
  void countUse(uint64_t fileBlock);
  void dropUse(uint64_t fileBlock);

  mutable std::mutex mutex_;
  os::PageFile file_;
  // Places in the file are never used twice, so a range that still maps freed memory harms no other.
  uint64_t fileBlocks_ = 0;
  os::Mapping holes_;
  std::atomic<size_t> rangesWithHoles_ = 0;
  // How many blocks of ranges map each block of the file, and how many of those counts are above 1.
  std::unordered_map<uint64_t, uint32_t> uses_;
  size_t aliasedBlocks_ = 0;
  // For each allocation in the file, whether ordinary resources are bound to it.
  std::vector<const std::atomic<bool>*> holdsResources_;
  // At least this many are left, beside the reserved ones.
  size_t spareMappings_ = 0;
  std::atomic<size_t> reservedMappings_ = 0;
};

// An allocation of private memory, whose blocks move into the mapper's file before they are bound.
class SharedPages {
 public:
  // `bytes` starts on a page.
  SharedPages(PageMapper& mapper, std::span<std::byte> bytes, const std::atomic<bool>& holdsResources);
  SharedPages(const SharedPages&) = delete;
  SharedPages& operator=(const SharedPages&) = delete;
  // Makes the pages private again, and zero.
  ~SharedPages();

  uint64_t fileBlockOf(size_t block) const { return firstFileBlock_ + block; }
  bool areShared(size_t first, size_t count) const;
  // They keep their addresses and contents. Nothing may write them meanwhile.
  void share(size_t first, size_t count, bool areZero = false);

 private:
  void moveToFile(size_t first, size_t count, bool areZero);

  PageMapper& mapper_;
  std::span<std::byte> bytes_;
  const std::atomic<bool>& holdsResources_;
  uint64_t firstFileBlock_;
  std::vector<bool> isShared_;
};

// The addresses of one resource. Unbound blocks are private zeros.
class MappedRange {
 public:
  MappedRange(PageMapper& mapper, size_t blocks, bool isPartiallyResident);
  MappedRange(const MappedRange&) = delete;
  MappedRange& operator=(const MappedRange&) = delete;
  ~MappedRange();

  std::span<std::byte> bytes() const { return bytes_; }
  // As PageMapper::holes(), or null if it is fully resident.
  const uint32_t* holes() const { return isPartiallyResident_ ? mapper_.holes() : nullptr; }
  // Without a block of the file, it unbinds.
  void bind(size_t first, size_t count, std::optional<uint64_t> fileBlock);

 private:
  PageMapper& mapper_;
  bool isPartiallyResident_;
  os::Mapping mapping_;
  std::span<std::byte> bytes_;
  std::vector<std::optional<uint64_t>> fileBlocks_;
};

}  // namespace swivel::sparse
