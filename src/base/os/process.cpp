#include "base/os/process.hpp"

#include <pthread.h>
#include <unistd.h>

#include <cstdlib>

namespace swivel::os {

int processId() { return getpid(); }

bool onFork(void (*inChild)(), void (*before)(), void (*inParent)()) {
  return pthread_atfork(before, inParent, inChild) == 0;
}

// atexit() does nothing in the driver: see icd/static_objects.cpp.
bool onExit(void (*handler)()) {
  return on_exit([](int, void* function) { reinterpret_cast<void (*)()>(function)(); },
                 reinterpret_cast<void*>(handler)) == 0;
}

}  // namespace swivel::os
