// The linker sends calls of the C++ ABI's guard functions here.
#include "shader/spirv/static_guards.hpp"

#include <array>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names
extern "C" {
int __real___cxa_guard_acquire(void* guard);
void __real___cxa_guard_release(void* guard);
void __real___cxa_guard_abort(void* guard);
}

namespace {

// The guards that this thread holds, outermost first. Deeper ones are only counted.
thread_local std::array<void*, 16> held;
thread_local size_t heldCount = 0;

}  // namespace

extern "C" int __wrap___cxa_guard_acquire(void* guard) {
  if (__real___cxa_guard_acquire(guard) == 0) return 0;
  if (heldCount < held.size()) held[heldCount] = guard;
  ++heldCount;
  return 1;
}

extern "C" void __wrap___cxa_guard_release(void* guard) {
  --heldCount;
  __real___cxa_guard_release(guard);
}

extern "C" void __wrap___cxa_guard_abort(void* guard) {
  --heldCount;
  __real___cxa_guard_abort(guard);
}

namespace swivel::shader::spirv {

StaticGuardScope::StaticGuardScope() : heldBefore_(heldCount) {}

StaticGuardScope::~StaticGuardScope() {
  while (heldCount > heldBefore_) {
    if (--heldCount < held.size()) __real___cxa_guard_abort(held[heldCount]);
  }
}

}  // namespace swivel::shader::spirv
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
