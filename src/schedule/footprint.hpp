// The memory that a task may read and write. Resources that alias have the same addresses, and so conflict.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace swivel::schedule {

// Holds at least the addresses that were added. When it is full, neighbouring ranges merge with the gap between them.
class AddressSet {
 public:
  void add(std::span<const std::byte> bytes);
  void addEverything() { add(Range{0, UINTPTR_MAX}); }
  void clear() { count_ = 0; }

  bool overlaps(const AddressSet& other) const;
  bool overlaps(std::span<const std::byte> bytes) const;

 private:
  struct Range {
    uintptr_t start;
    uintptr_t end;
  };

  void add(Range range);
  void closeSmallestGap();

  size_t count_ = 0;
  // Sorted, and apart from each other.
  std::array<Range, 16> ranges_{};
};

struct Footprint {
  // Whether the order of two tasks can matter.
  bool conflictsWith(const Footprint& other) const {
    return writes.overlaps(other.writes) || writes.overlaps(other.reads) || reads.overlaps(other.writes);
  }
  void clear() {
    reads.clear();
    writes.clear();
  }

  AddressSet reads;
  AddressSet writes;
};

}  // namespace swivel::schedule
