#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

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

}  // namespace swivel::raster
