#pragma once

#include "icd/object.hpp"
#include "icd/objects/live_resources.hpp"
#include "image/layout.hpp"

namespace swivel::icd {

class SparseStorage;

class Image : public Object {
 public:
  explicit Image(const VkImageCreateInfo& info, bool maintenance9 = false);

  // Its shape, and the addresses of its texels.
  const image::Image& layout() const { return layout_; }
  // `memory` holds layout().size(range) bytes. It has no `owner` if it is a swapchain's.
  void bind(std::byte* memory, uint32_t range = 0, ResourceId owner = 0);
  void bind(std::shared_ptr<const SparseStorage> storage);
  // Null unless it is sparse.
  const SparseStorage* sparse() const { return sparse_.get(); }
  VkImageCreateFlags flags() const { return flags_; }
  ResourceId id() const { return registration_.id(); }
  // Whether the layers in a layout transition's range count the slices of this 3D image.
  bool transitionsBySlice() const { return transitionsBySlice_; }
  VkImageUsageFlags usage() const { return usage_; }
  // Whether another queue family loses the contents without one.
  bool needsOwnershipTransfers() const { return needsOwnershipTransfers_; }

  // Replaces VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS with counts.
  VkImageSubresourceRange resolve(VkImageSubresourceRange range) const;

 private:
  VkImageCreateFlags flags_;
  image::Image layout_;
  VkImageUsageFlags usage_;
  bool transitionsBySlice_;
  bool needsOwnershipTransfers_;
  std::shared_ptr<const SparseStorage> sparse_;
  Registration registration_;
};

}  // namespace swivel::icd
