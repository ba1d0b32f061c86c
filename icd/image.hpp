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
  // `memory` holds layout().size() bytes.
  void bind(std::byte* memory) { layout_.bind(memory); }

  // Replaces VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS with counts.
  VkImageSubresourceRange resolve(VkImageSubresourceRange range) const;
  // Whether it is compressed, and something other than a transfer can write its blocks.
  bool decodedCopyCanGoStale() const;

 private:
  image::Image layout_;
  VkImageCreateFlags flags_;
  VkImageUsageFlags usage_;
};

}  // namespace swivel::icd
