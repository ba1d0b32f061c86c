#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "base/os/memory.hpp"

namespace swivel::raster {

// One batch's vertices, primitives and bins. It is contiguous, so that a 32-bit offset in each lane reaches all of it.
class Arena {
 public:
  // Reserves that many addresses, under 2 GiB, or what it can get. Pages are only taken as they are used.
  explicit Arena(size_t capacity);

  // Gives an offset. Any thread may call it.
  uint32_t allocate(size_t bytes);
  size_t used() const { return used_.load(std::memory_order_relaxed); }
  // Frees all that lies beyond `offset`, while no other thread allocates.
  void rewind(size_t offset);

  template <typename T = std::byte>
  T* at(uint32_t offset) const {
    return reinterpret_cast<T*>(memory_.data() + offset);
  }

 private:
  os::Mapping memory_;
  alignas(64) std::atomic<size_t> used_ = 0;
};

// Serves one thread's small requests from a larger piece, so that threads rarely contend for the arena.
class Slab {
 public:
  Slab() = default;
  explicit Slab(Arena& arena) : arena_(&arena) {}

  Arena& arena() const { return *arena_; }
  // How much it has taken from the arena.
  size_t taken() const { return taken_; }

  // `overrun` more bytes may be written after them, until the next call.
  uint32_t allocate(size_t bytes, size_t overrun = 0) {
    if (bytes + overrun > kPieceBytes / 2) return take(bytes + overrun);
    if (next_ + bytes + overrun > end_) {
      next_ = take(kPieceBytes);
      end_ = next_ + kPieceBytes;
    }
    return uint32_t(std::exchange(next_, next_ + bytes));
  }

  // Frees everything that it allocated from its current piece.
  void reuse() { next_ = end_ != 0 ? end_ - kPieceBytes : 0; }

 private:
  static constexpr size_t kPieceBytes = 16384;

  uint32_t take(size_t bytes) {
    taken_ += bytes;
    return arena_->allocate(bytes);
  }

  Arena* arena_ = nullptr;
  size_t next_ = 0;
  size_t end_ = 0;
  size_t taken_ = 0;
};

}  // namespace swivel::raster
