#pragma once

#include "icd/objects/image.hpp"

namespace swivel::icd {

// Call this at each layout transition. Zeroed memory is a whole image unless the format is compressed: a block of zeros
// does not decode to zeros, so the decoded copy is filled in as the image leaves VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT.
void decodeIfZeroed(const Image& image, VkImageLayout oldLayout);

}  // namespace swivel::icd
