#pragma once

#include "icd/object.hpp"
#include "icd/sync/monitor.hpp"

namespace swivel::icd {

class Event : public Object {
 public:
  explicit Event(const VkEventCreateInfo&) {}

  void set(Monitor& monitor, bool value) {
    monitor.update([&] { signaled = value; });
  }

  // Guarded by the device's monitor.
  bool signaled = false;
};

}  // namespace swivel::icd
