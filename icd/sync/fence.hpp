#pragma once

#include "icd/object.hpp"

namespace swivel::icd {

class Fence : public Object {
 public:
  explicit Fence(const VkFenceCreateInfo& info) : signaled(info.flags & VK_FENCE_CREATE_SIGNALED_BIT) {}

  // From the host, at once.
  void signal(Device& device);

  // Guarded by the device's monitor.
  bool signaled;
};

}  // namespace swivel::icd
