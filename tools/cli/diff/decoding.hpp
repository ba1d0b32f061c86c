// What the decoders of picture files share.
#pragma once

#include <span>

#include "dump/host_image.hpp"

namespace swivel::diff {

// Throws if a header promises more pixels than are allowed, or than the file can hold. `kind` is such as "PNG".
void checkPictureSize(const char* kind, uint64_t width, uint64_t height, size_t fileBytes, int bitsPerPixel = 1);

// Repacks RGBA as the RGB format `opaque`.
void dropAlpha(dump::HostImage& picture, VkFormat opaque);

}  // namespace swivel::diff
