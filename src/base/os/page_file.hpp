// Pages that can be mapped at several addresses of this process.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "base/os/file.hpp"

namespace swivel::os {

// One file in memory, which holds only the pages that have been written. All ranges are whole pages. The functions that
// return a bool fail if the system refuses.
class PageFile {
 public:
  // The first call opens the file.
  bool growTo(uint64_t bytes);
  bool write(uint64_t offset, std::span<const std::byte> bytes) const { return file_.writeAt(offset, bytes); }
  // Replaces whatever is mapped there, in one step.
  bool map(uint64_t offset, std::span<std::byte> pages) const;
  // They become zeros. In a child made by fork(), they are still the parent's, and stay.
  void release(uint64_t offset, uint64_t bytes) const;

 private:
  File file_;
  int owner_ = 0;
};

// Replaces whatever is mapped there with private zeros, which do not count against the system's commit limit.
bool mapZeros(std::span<std::byte> pages);
// A hint, for memory of which only scattered pages are used.
void avoidHugePages(std::span<std::byte> pages);

}  // namespace swivel::os
