// Descriptors that the application keeps in buffers of its own. They have the layout of a set's memory.
#pragma once

#include <unordered_map>

#include "icd/objects/descriptor_set.hpp"

namespace swivel::icd {

inline constexpr uint32_t kMaxDescriptorBuffers = 32;

// Such a descriptor has no room for its origin, so that is found from the address that it holds.
class OriginFinder {
 public:
  OriginFinder(const LiveResources& live, const Device& device) : live_(live), device_(device) {}

  DescriptorOrigin ofBuffer(texture::BufferDescriptor descriptor) const;
  // Also gives a texel buffer's bytes.
  DescriptorOrigin ofView(const texture::ImageView* view, std::span<const std::byte>& texels);

 private:
  struct Known {
    ResourceId imageView = 0;
    std::span<const std::byte> texels;
  };

  const LiveResources& live_;
  const Device& device_;
  // Filled on first use.
  std::unordered_map<const texture::ImageView*, Known> views_;
};

}  // namespace swivel::icd
