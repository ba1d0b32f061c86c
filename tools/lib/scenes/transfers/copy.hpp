// Rotated copies between a buffer and an image, beside a scalar model of them.
#pragma once

#include "tools/lib/scenes/transfers/surface.hpp"

namespace swivel::transfers {

struct CopyRegion {
  // The texels of the image.
  VkRect2D area;
  int degrees = 0;
  uint32_t firstLayer = 0;
  uint32_t layers = 1;
  // Texels of the buffer that are left out: after each row, after each layer's rows, and in fours before the region.
  VkExtent2D padding = {};
  uint32_t gap = 0;
};

// One command.
struct Copy {
  Surface image;
  std::vector<CopyRegion> regions;
};

// All of the destination, so that a stray write shows too. A buffer has the row length of its first region.
struct Outcome {
  client::Picture expected, actual;
};

// These throw render::Unsupported.
Outcome tryUpload(const client::Device& device, const Copy& copy);
Outcome tryReadback(const client::Device& device, const Copy& copy);
// The buffer after an upload and the same readback.
Outcome tryRoundTrip(const client::Device& device, const Copy& copy);

// One colour format for each size of texel, and each aspect of each depth and stencil format.
struct Layout {
  const char* name;
  VkFormat format;
  VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
};
std::span<const Layout> texelLayouts();

}  // namespace swivel::transfers
