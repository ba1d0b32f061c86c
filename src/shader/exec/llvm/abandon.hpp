#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <new>

namespace swivel::shader::jit {

// LLVM is built without clean-up for exceptions, so an object that std::bad_alloc has passed through is not safe to
// destroy. It is kept for ever instead, where a leak checker can see it.
template <typename T, typename Work>
auto abandonIfOutOfMemory(std::unique_ptr<T>& object, Work work) {
  static std::array<std::atomic<T*>, 16> abandoned;
  static std::atomic<size_t> count = 0;
  try {
    return work();
  } catch (const std::bad_alloc&) {
    abandoned[count++ % abandoned.size()] = object.release();
    throw;
  }
}

}  // namespace swivel::shader::jit
