#pragma once

#include "icd/object.hpp"

namespace swivel::icd {

class Fence : public Object {
 public:
  explicit Fence(bool signaled) : signaled(signaled) {}

  // From the host, at once.
  void signal(Device& device);

  // Guarded by the device's monitor.
  bool signaled;
};

}  // namespace swivel::icd
