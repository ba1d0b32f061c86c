#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace swivel::icd {

// Hands out memory from a few large blocks, and takes it all back at once.
class Arena {
 public:
  ~Arena() { reset(); }

  template <typename T, typename... Arguments>
  T& make(Arguments&&... arguments) {
    if constexpr (!std::is_trivially_destructible_v<T>) cleanups_.push_back({});
    T* object = new (allocate(sizeof(T), alignof(T))) T{std::forward<Arguments>(arguments)...};
    if constexpr (!std::is_trivially_destructible_v<T>) {
      cleanups_.back() = {object, [](void* dying) { static_cast<T*>(dying)->~T(); }};
    }
    return *object;
  }

  template <typename T>
    requires std::is_trivially_destructible_v<T>
  std::span<T> copy(std::span<const T> values) {
    T* first = static_cast<T*>(allocate(values.size_bytes(), alignof(T)));
    std::uninitialized_copy(values.begin(), values.end(), first);
    return {first, values.size()};
  }

  void* allocate(size_t size, size_t alignment) {
    if (!std::align(alignment, size, next_, room_)) return allocateFromNextBlock(size, alignment);
    room_ -= size;
    return std::exchange(next_, static_cast<std::byte*>(next_) + size);
  }

  // Destroys the objects, and keeps the blocks for the next use.
  void reset();
  // Frees the blocks too.
  void release();

 private:
  struct Block {
    std::unique_ptr<std::byte[]> bytes;
    size_t size;
  };
  struct Cleanup {
    void* object = nullptr;
    void (*destroy)(void*) = nullptr;
  };

  void* allocateFromNextBlock(size_t size, size_t alignment);

  std::vector<Block> blocks_;
  size_t blocksInUse_ = 0;
  void* next_ = nullptr;
  size_t room_ = 0;
  std::vector<Cleanup> cleanups_;
};

}  // namespace swivel::icd
