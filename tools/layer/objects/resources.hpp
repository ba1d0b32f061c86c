// Buffers, images and their views. Each is created so that it can be copied from.
#pragma once

#include <optional>

#include "image/layout.hpp"
#include "tools/layer/device.hpp"

namespace swivel::layer {

struct Memory {};

struct Resource {
  // A descriptor or an address that no shader uses may outlive its resource. Ask under the device's mutex.
  bool isAlive() const { return !isDestroyed && !(memory && memory->expired()); }

  bool isDestroyed = false;
  // Empty for a sparse resource, or a swapchain's.
  std::optional<std::weak_ptr<Memory>> memory;
  // Why it cannot be copied from, or null.
  const char* obstacle = nullptr;
};

struct Buffer : Resource {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceSize size = 0;
  // Rises with each buffer that is created.
  uint64_t serial = 0;
};

// Bytes of a buffer.
struct BufferView {
  // Cut off at the buffer's end, so `size` may be VK_WHOLE_SIZE. Empty if there is no buffer.
  static BufferView of(std::shared_ptr<Buffer> buffer, VkDeviceSize offset, VkDeviceSize size);

  std::shared_ptr<Buffer> buffer;
  VkDeviceSize offset = 0;
  VkDeviceSize size = 0;
};

struct Image : Resource {
  const image::FormatInfo& format() const { return image::formatInfo(shape.format); }
  bool is3d() const { return shape.type == VK_IMAGE_TYPE_3D; }
  // The format and size of one aspect of a level, without data. Its format is undefined if Swivel does not know it.
  image::Surface surface(VkImageAspectFlags aspect, uint32_t level) const;

  VkImage handle = VK_NULL_HANDLE;
  image::ImageShape shape;
  VkImageCreateFlags flags = 0;
};

struct ImageView {
  // As Image's, with the view's format and layers.
  image::Surface surface(VkImageAspectFlags aspect) const;

  std::shared_ptr<Image> image;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkImageAspectFlags aspects = 0;
  uint32_t level = 0;
  // A 3D image's slices are its layers.
  uint32_t firstLayer = 0;
  uint32_t layerCount = 0;
};

struct Framebuffer {
  // Empty if it is imageless.
  std::vector<VkImageView> attachments;
  uint32_t layers = 1;
};

inline constexpr const char* kNotCopyable = "the driver cannot copy from such an image";

}  // namespace swivel::layer
