#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "base/prefetch.hpp"

namespace swivel::icd {

// Hands out memory from a few large blocks, and takes it all back at once. It runs no destructors.
class Arena {
 public:
  template <typename T, typename... Arguments>
  T& make(Arguments&&... arguments) {
    return *new (allocate(sizeof(T), alignof(T))) T{std::forward<Arguments>(arguments)...};
  }

  template <typename T>
  std::span<T> copy(std::span<const T> values) {
    T* first = static_cast<T*>(allocate(values.size_bytes(), alignof(T)));
    std::uninitialized_copy(values.begin(), values.end(), first);
    return {first, values.size()};
  }

  template <typename T>
  std::span<T> makeArray(size_t count) {
    T* first = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_value_construct_n(first, count);
    return {first, count};
  }

  void* allocate(size_t size, size_t alignment) {
    if (!std::align(alignment, size, next_, room_)) return allocateFromNextBlock(size, alignment);
    room_ -= size;
    prefetchToWrite(next_, kPrefetchBytes, std::min(size, kPrefetchBytes));
    return std::exchange(next_, static_cast<std::byte*>(next_) + size);
  }

  // Keeps the blocks for the next use.
  void reset();
  // Frees the blocks too.
  void release();

 private:
  static constexpr size_t kPrefetchBytes = 1024;

  struct Block {
    std::unique_ptr<std::byte[]> bytes;
    size_t size;
  };

  void* allocateFromNextBlock(size_t size, size_t alignment);

  std::vector<Block> blocks_;
  size_t blocksInUse_ = 0;
  void* next_ = nullptr;
  size_t room_ = 0;
};

}  // namespace swivel::icd
