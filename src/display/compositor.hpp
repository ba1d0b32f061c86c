#pragma once

#include <span>

#include "base/rotation.hpp"
#include "display/picture.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// Those that compose() takes, most usual first.
std::span<const VkSurfaceFormatKHR> surfaceFormats();

// Turns back an image that the application says it has turned by `preTransform`, and stretches it to `extent`, as
// Android's compositor does. Alpha is ignored. `picture` is overwritten, and its memory reused.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, Picture& picture);
// The same, into memory with room for such a picture's pixels.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, uint32_t* pixels);

// Whether compose() would change nothing but the image's alpha and the pitch of its rows.
bool isComposed(const image::Surface& image, Rotation preTransform, UprightExtent extent);

}  // namespace swivel::display
