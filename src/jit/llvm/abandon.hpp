#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <new>
#include <stdexcept>

namespace swivel::jit::optimizer {

// Thrown from inside LLVM, where it would otherwise end the process.
class FatalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// LLVM is built without clean-up for exceptions, so an object that one has passed through is not safe to destroy. It
// is kept for ever instead, where a leak checker can see it.
template <typename T, typename Work>
auto abandonIfLlvmThrows(std::unique_ptr<T>& object, Work work) {
  static std::array<std::atomic<T*>, 16> abandoned;
  static std::atomic<size_t> count = 0;
  const auto abandon = [&] { abandoned[count++ % abandoned.size()] = object.release(); };
  try {
    return work();
  } catch (const std::bad_alloc&) {
    abandon();
    throw;
  } catch (const FatalError&) {
    abandon();
    throw;
  }
}

}  // namespace swivel::jit::optimizer
