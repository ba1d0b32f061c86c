#include "base/os/process.hpp"

#include <pthread.h>
#include <unistd.h>

namespace swivel::os {

int processId() { return getpid(); }

bool onFork(void (*inChild)(), void (*before)(), void (*inParent)()) {
  return pthread_atfork(before, inParent, inChild) == 0;
}

}  // namespace swivel::os
