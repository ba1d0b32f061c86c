#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace swivel::raster {

// One batch's vertices, primitives and bins. It is contiguous, so that a 32-bit offset in each lane reaches all of it.
class Arena {
 public:
  // Reserves 2 GiB of addresses, or what it can get. Pages are only taken as they are used.
  Arena();
  ~Arena();
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  // Gives an offset. Any thread may call it.
  uint32_t allocate(size_t bytes);
  size_t used() const { return used_.load(std::memory_order_relaxed); }
  void reset() { used_ = 0; }

  template <typename T = std::byte>
  T* at(uint32_t offset) const {
    return reinterpret_cast<T*>(memory_ + offset);
  }

 private:
  std::byte* memory_ = nullptr;
  size_t capacity_ = size_t{1} << 31;
  alignas(64) std::atomic<size_t> used_ = 0;
};

// Serves one thread's small requests from a larger piece, so that threads rarely meet at the arena.
class Slab {
 public:
  // `spill` more bytes may be written after them, until the next call.
  uint32_t allocate(Arena& arena, size_t bytes, size_t spill) {
    constexpr size_t kSlabBytes = 16384;
    if (bytes + spill > kSlabBytes / 2) return arena.allocate(bytes + spill);
    if (next_ + bytes + spill > end_) {
      next_ = arena.allocate(kSlabBytes);
      end_ = next_ + kSlabBytes;
    }
    return uint32_t(std::exchange(next_, next_ + bytes));
  }

 private:
  size_t next_ = 0;
  size_t end_ = 0;
};

}  // namespace swivel::raster
