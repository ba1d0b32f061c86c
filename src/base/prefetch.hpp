#pragma once

#include <cstddef>
#include <cstdint>

namespace swivel {

// Asks for the lines of memory that will soon be written, which need not exist. Stores to lines that another core has
// read would otherwise wait for them one by one.
inline void prefetchToWrite(const void* start, size_t offset, size_t bytes) {
  constexpr size_t kLineBytes = 64;
  const uintptr_t first = reinterpret_cast<uintptr_t>(start) + offset;
  for (uintptr_t line = first; line < first + bytes; line += kLineBytes) {
#if defined(__x86_64__)
    // The builtin only prefetches to read, unless the file is built for a level with this instruction.
    asm("prefetchw (%0)" : : "r"(line));
#else
    __builtin_prefetch(reinterpret_cast<const void*>(line), 1);
#endif
  }
}

}  // namespace swivel
