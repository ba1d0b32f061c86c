#pragma once

#include <cstddef>
#include <utility>

namespace swivel {

// This thread's T, for as long as the scope lives.
template <typename T>
class Current {
 public:
  explicit Current(T& value) : outer_(std::exchange(pointer, &value)) {}
  // The thread has none meanwhile.
  explicit Current(std::nullptr_t) : outer_(std::exchange(pointer, nullptr)) {}
  ~Current() { pointer = outer_; }
  Current(const Current&) = delete;
  Current& operator=(const Current&) = delete;

  static inline thread_local T* pointer = nullptr;

 private:
  T* outer_;
};

}  // namespace swivel
