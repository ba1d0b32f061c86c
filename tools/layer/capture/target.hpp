// What a command writes, in the terms that the layer can read it back in.
#pragma once

#include "dump/capture.hpp"
#include "tools/layer/objects/resources.hpp"

namespace swivel::layer {

// Texels in one aspect and level of an image, or bytes of a buffer.
struct Target {
  // All of a view's first level. Without layers if there is no view, or it lacks the aspect.
  static Target of(dump::Output output, const ImageView* view, VkImageAspectFlags aspect, VkImageLayout layout);

  // Null if it has neither an image nor a buffer.
  const Resource* resource() const { return image ? static_cast<const Resource*>(image.get()) : bytes.buffer.get(); }

  // With its name and, for texels, their region, transform and level.
  dump::Output output;
  // The format and size that the command sees. Also of a picture that a copy lays out in a buffer.
  image::Surface surface;
  // Counted from `firstLayer`.
  std::vector<uint32_t> layers;

  std::shared_ptr<Image> image;
  VkImageAspectFlags aspect = 0;
  uint32_t level = 0;
  uint32_t firstLayer = 0;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;

  BufferView bytes;
  // Why it cannot be captured, if that is known beforehand.
  const char* obstacle = nullptr;
};

using Targets = std::vector<Target>;

inline constexpr NativeRect kEverywhere{0, 0, INT32_MAX, INT32_MAX};

std::vector<uint32_t> layerRange(uint32_t first, uint32_t count);

// A barrier that changes the layout of one of a target's layers.
VkImageMemoryBarrier transition(const Device& device, const Target& target, uint32_t layer, VkImageLayout from,
                                VkImageLayout to);

}  // namespace swivel::layer
