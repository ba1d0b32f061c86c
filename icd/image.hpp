#pragma once

#include "icd/object.hpp"
#include "image/layout.hpp"

namespace swivel::icd {

class Image : public Object {
 public:
  Image(Device& device, const VkImageCreateInfo& info);

  // Its shape, and the addresses of its texels.
  const image::Image& layout() const { return layout_; }
  VkImageCreateFlags flags() const { return flags_; }
  VkImageUsageFlags usage() const { return usage_; }
  // `memory` holds layout().size(range) bytes.
  void bind(std::byte* memory, uint32_t range = 0) { layout_.bind(memory, range); }

  // Replaces VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS with counts.
  VkImageSubresourceRange resolve(VkImageSubresourceRange range) const;
  // Whether it is compressed, and a render pass can write its blocks.
  bool decodedCopyCanGoStale() const;

 private:
  image::Image layout_;
  VkImageCreateFlags flags_;
  VkImageUsageFlags usage_;
};

}  // namespace swivel::icd
