#pragma once

#include <atomic>

#include "base/rotation.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

class Framebuffer : public Object {
 public:
  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  NativeExtent extent;
  uint32_t layers;
  size_t subpassCount;
  // Empty if it is imageless.
  std::vector<VkImageView> attachments;
  // The rotation of the latest pass recorded with it. The tile grid rotates with the pass.
  std::atomic<Rotation> rotation;
};

}  // namespace swivel::icd
