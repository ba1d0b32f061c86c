#include "base/large_stack.hpp"

#include <pthread.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <exception>

#include "base/thread.hpp"

namespace swivel {
namespace {

struct StackBounds {
  uintptr_t lowest = 0;
  uintptr_t highest = 0;
};

// For this stack, pthread_getattr_np would parse all of /proc/self/maps. The program's path lies at its very top.
StackBounds boundsOfMainStack() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  const uintptr_t highest = getauxval(AT_EXECFN);
  return {highest - std::min<uintptr_t>({limit.rlim_cur, kThreadStackBytes, highest}), highest};
}

StackBounds boundsOfOwnStack() {
  if (gettid() == getpid()) return boundsOfMainStack();
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* lowest = nullptr;
  size_t bytes = 0;
  pthread_attr_getstack(&attributes, &lowest, &bytes);
  pthread_attr_destroy(&attributes);
  return {reinterpret_cast<uintptr_t>(lowest), reinterpret_cast<uintptr_t>(lowest) + bytes};
}

// A fiber or a coroutine runs outside its thread's stack, on one whose size is unknown.
bool hasFreeStack(size_t bytes) {
  thread_local const StackBounds bounds = boundsOfOwnStack();
  const auto here = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  return here >= bounds.lowest + bytes && here < bounds.highest;
}

}  // namespace

void callWithStack(size_t bytes, FunctionRef<void()> function) {
  if (hasFreeStack(bytes)) return function();
  std::exception_ptr failure;
  const auto call = [&] {
    try {
      function();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  try {
    const Thread thread(call);
  } catch (const std::exception&) {
    call();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace swivel
