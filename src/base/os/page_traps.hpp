// Learns which pages the process touches, by making them fault. A system call that is given such a page fails.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace swivel::os {

size_t pageBytes();
// Private pages become zeros, and take no memory until they are touched again.
void releasePages(std::span<std::byte> pages);

inline constexpr size_t kMaxPageTraps = 64;

struct PageTouch {
  // Into the list that was armed.
  size_t trap;
  uintptr_t address;
  bool isWrite;
};

// Each trap is a run of whole pages that can be read and written. The process has one set of them at a time. The first
// call installs a handler for SIGSEGV, which passes other faults on.
void armPageTraps(std::span<const std::span<std::byte>> traps);
// Gives the first touch of each trap that had one.
std::vector<PageTouch> disarmPageTraps();

}  // namespace swivel::os
