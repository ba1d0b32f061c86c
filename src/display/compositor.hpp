#pragma once

#include <span>

#include "base/rotation.hpp"
#include "display/composed_frame.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// The formats that compose() takes, most usual first.
std::span<const VkSurfaceFormatKHR> surfaceFormats();

// Undoes the `preTransform` that the application says it has applied, and stretches the image to `extent`, as
// Android's compositor does. Alpha is ignored. `picture` is overwritten, and its memory reused.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, ComposedFrame& picture);
// The same, into memory with room for such a picture's pixels.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, uint32_t* pixels);

// Whether compose() would change nothing but the image's alpha and the pitch of its rows.
bool isComposed(const image::Surface& image, Rotation preTransform, UprightExtent extent);

}  // namespace swivel::display
