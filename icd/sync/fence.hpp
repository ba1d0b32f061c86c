#pragma once

#include "icd/sync/sync_object.hpp"

namespace swivel::icd {

// Its payload's value is 1 while it is signalled.
class Fence : public SyncObject {
 public:
  explicit Fence(const VkFenceCreateInfo& info);

  SyncPoint point() const { return {payload(), 1}; }
  // Call this under the device's monitor.
  void reset();
};

}  // namespace swivel::icd
