#pragma once

#include "icd/object.hpp"
#include "image/layout.hpp"

namespace swivel::icd {

class Image : public Object {
 public:
  explicit Image(const VkImageCreateInfo& info);

  // Its shape, and the addresses of its texels.
  const image::Image& layout() const { return layout_; }
  // `memory` holds layout().size(range) bytes.
  void bind(std::byte* memory, uint32_t range = 0) { layout_.bind(memory, range); }

  // Replaces VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS with counts.
  VkImageSubresourceRange resolve(VkImageSubresourceRange range) const;

 private:
  image::Image layout_;
};

}  // namespace swivel::icd
