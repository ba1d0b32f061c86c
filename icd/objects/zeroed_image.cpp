#include "icd/objects/zeroed_image.hpp"

namespace swivel::icd {

void decodeIfZeroed(const Image& image, VkImageLayout oldLayout) {
  const image::Image& layout = image.layout();
  if (oldLayout != VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT || !layout.format().isCompressed() || !layout.memory()) return;
  // A transition from this layout covers the whole image.
  for (uint32_t level = 0; level < layout.shape().levels; ++level) {
    const image::Surface blocks = layout.surface(VK_IMAGE_ASPECT_COLOR_BIT, level);
    layout.decode(level, {}, {blocks.width, blocks.height, blocks.slices});
  }
}

}  // namespace swivel::icd
