// One level of one aspect of an image, as a picture with its layers one below the other.
#pragma once

#include "tools/lib/client/image.hpp"

namespace swivel::transfers {

struct Surface {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  // Of the level.
  VkExtent2D extent = {37, 23};
  uint32_t level = 0;
  uint32_t layers = 1;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;

  uint32_t texelSize() const { return client::texelSizeOf(format, aspect); }
  client::Slice slice(uint32_t layer) const { return {level, layer, aspect}; }

  // Valid texels of the format in any number: a noisy letter F on a gradient, and dark noise.
  client::Picture testCard(uint32_t width, uint32_t height) const;
  client::Picture backdrop(uint32_t width, uint32_t height) const;
  // Zeroes the bits that a copy from the image leaves undefined.
  void dropPadding(client::Picture& picture) const;

  // Transfers are always among the uses. Throws render::Unsupported.
  client::Image createImage(const client::Device& device, const client::Picture& contents, VkImageUsageFlags usage = 0,
                            VkFormatFeatureFlags features = 0) const;
  client::Picture read(const client::Image& image) const;
};

}  // namespace swivel::transfers
