// Lets exceptions leave LLVM, which is built without support for them.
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

// An LLVM object that an exception has passed through is not safe to destroy. It is leaked instead, but stays
// reachable, so that leak checkers do not report it.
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
