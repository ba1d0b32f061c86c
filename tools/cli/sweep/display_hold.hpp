#pragma once

#include "base/os/child_process.hpp"

namespace swivel::sweep {

// Keeps a client connected to the X server that DISPLAY names, if there is one. A server resets when its last client
// leaves, and drops those that connect meanwhile, as the next run would.
class DisplayHold {
 public:
  DisplayHold();

 private:
  std::optional<os::ForkedProcess> client_;
};

}  // namespace swivel::sweep
