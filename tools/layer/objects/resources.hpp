// Buffers, images and their views. Each is created so that it can be copied from.
#pragma once

#include <optional>

#include "image/layout.hpp"
#include "tools/layer/device.hpp"
#include "tools/layer/objects/sample_locations.hpp"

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
  // 0 until the application asks for it.
  VkDeviceAddress address = 0;
};

// Bytes of a buffer.
struct BufferView {
  // Cut off at the buffer's end, so `size` may be VK_WHOLE_SIZE. Empty if there is no buffer.
  static BufferView of(std::shared_ptr<Buffer> buffer, VkDeviceSize offset, VkDeviceSize size);
  // Empty unless a buffer holds all of it. Call it under the device's mutex.
  static BufferView at(const Device& device, VkDeviceAddress address, VkDeviceSize size);
  BufferView wholeTexels(VkFormat format) const;

  std::shared_ptr<Buffer> buffer;
  VkDeviceSize offset = 0;
  VkDeviceSize size = 0;
};

struct Image : Resource {
  const image::FormatInfo& format() const { return image::formatInfo(shape.format); }
  bool is3d() const { return shape.type == VK_IMAGE_TYPE_3D; }
  // The format and size of one aspect of a level, without data. Its format is undefined if Swivel does not know it.
  image::Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  bool dependsOnLocations() const { return flags & VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT; }
  const VkSampleLocationsInfoEXT* locationsOf(uint32_t level, uint32_t layer) const;

  VkImage handle = VK_NULL_HANDLE;
  image::ImageShape shape;
  VkImageCreateFlags flags = 0;
  // By level and layer: the custom locations that depth was last drawn with. Guarded by the device's mutex.
  std::map<std::pair<uint32_t, uint32_t>, SampleLocations> depthLocations;
};

struct ImageView {
  // As Image's, with the view's format and layers.
  image::Surface surface(VkImageAspectFlags aspect) const;
  void noteDepthDrawn(const SampleLocations& locations) const;
  // What a layout transition of its first layer must be given, or null.
  const VkSampleLocationsInfoEXT* depthLocations() const { return image->locationsOf(level, firstLayer); }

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
