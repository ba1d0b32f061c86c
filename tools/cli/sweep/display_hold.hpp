#pragma once

#include <sys/types.h>

namespace swivel::sweep {

// Keeps a client connected to the X server that DISPLAY names, if there is one. A server resets when its last client
// leaves, and drops those that connect meanwhile, as the next run would.
class DisplayHold {
 public:
  DisplayHold();
  DisplayHold(const DisplayHold&) = delete;
  ~DisplayHold();

 private:
  pid_t client_ = -1;
  int socket_ = -1;
};

}  // namespace swivel::sweep
