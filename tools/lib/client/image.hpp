#pragma once

#include <span>

#include "tools/lib/client/device.hpp"
#include "tools/lib/client/picture.hpp"
#include "tools/lib/client/rotation.hpp"

namespace swivel::client {

VkImageAspectFlags aspectsOf(VkFormat format);

// The bytes that one texel of an uncompressed core format's aspect takes in a buffer.
uint32_t texelSizeOf(VkFormat format, VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT);

struct ImageInfo {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkExtent2D extent = {1, 1};
  uint32_t depth = 1;
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  // 0 means transfers, and sampling and attachment where the format allows them.
  VkImageUsageFlags usage = 0;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImageType type = VK_IMAGE_TYPE_2D;
  VkImageCreateFlags flags = 0;
};

// One layer of one level, and how its picture is rotated on the way in and rotated back on the way out.
struct Slice {
  uint32_t level = 0;
  uint32_t layer = 0;
  // 0 means colour, or else depth, or else stencil.
  VkImageAspectFlags aspect = 0;
  int degrees = 0;
};

// An image with its own memory. It is in VK_IMAGE_LAYOUT_GENERAL from the start, and stays there.
class Image {
 public:
  Image(const Device& device, const ImageInfo& info);

  operator VkImage() const { return handle_; }
  const ImageInfo& info() const { return info_; }
  VkDeviceMemory memory() const { return memory_; }
  VkExtent2D extent(uint32_t level = 0) const;
  VkImageSubresourceRange wholeRange() const { return {aspectsOf(info_.format), 0, info_.levels, 0, info_.layers}; }

  // All of the image: an array if it has layers, a cube if it may be one. Null if its usage allows no view.
  VkImageView view() const { return view_; }
  // VK_FORMAT_UNDEFINED means the image's format.
  Owned<VkImageView> createView(VkImageViewType type, const VkImageSubresourceRange& range,
                                VkFormat format = VK_FORMAT_UNDEFINED, VkComponentMapping components = {}) const;

  // These wait. `bytes` and the picture are tightly packed and upright; a 3D image's slices follow one another.
  void upload(std::span<const uint8_t> bytes, const Slice& slice = {}) const;
  Picture readBack(const Slice& slice = {}) const;
  // Fills the levels below the first by linear blits.
  void generateMipmaps() const;

  // These only record.
  void copyFrom(VkCommandBuffer commands, VkBuffer buffer, const Slice& slice = {}) const;
  void copyTo(VkCommandBuffer commands, VkBuffer buffer, const Slice& slice = {}) const;

 private:
  const Device* device_;
  ImageInfo info_;
  Owned<VkDeviceMemory> memory_;
  Owned<VkImage> handle_;
  Owned<VkImageView> view_;
};

// An image with a whole chain of mipmaps, made from `picture`.
Image createTexture(const Device& device, const Picture& picture, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// The same filter between texels and between levels, over all levels. Change fields before createSampler().
VkSamplerCreateInfo samplerInfo(VkFilter filter = VK_FILTER_LINEAR,
                                VkSamplerAddressMode addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT);
Owned<VkSampler> createSampler(const Device& device, const VkSamplerCreateInfo& info = samplerInfo());

}  // namespace swivel::client
