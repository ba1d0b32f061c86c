#include "base/large_stack.hpp"

#include <exception>

#include "base/os/thread.hpp"

namespace swivel {

void callWithStack(size_t bytes, FunctionRef<void()> function) {
  if (os::hasFreeStack(bytes)) return function();
  std::exception_ptr failure;
  const auto call = [&] {
    try {
      function();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  try {
    const os::Thread thread(call);
  } catch (const std::exception&) {
    call();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace swivel
