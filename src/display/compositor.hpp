#pragma once

#include <span>

#include "base/rotation.hpp"
#include "display/composed_frame.hpp"
#include "display/scaling.hpp"
#include "image/layout.hpp"

namespace swivel::display {

// The formats that compose() takes, most usual first.
std::span<const VkFormat> surfaceFormats();

// Undoes the `preTransform` that the application says it has applied, and scales the image to `extent`, as
// Android's compositor does. Alpha is ignored, and margins are black. `picture` is overwritten, and its memory reused.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, ComposedFrame& picture,
             const Scaling& scaling = {});
// The same, into memory with room for such a picture's pixels.
void compose(image::Surface image, Rotation preTransform, UprightExtent extent, uint32_t* pixels,
             const Scaling& scaling = {});

// Whether compose() would change nothing but the image's alpha and the pitch of its rows.
bool isComposed(const image::Surface& image, Rotation preTransform, UprightExtent extent);

}  // namespace swivel::display
