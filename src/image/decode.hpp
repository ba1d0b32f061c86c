// Turns compressed blocks into texels.
#pragma once

#include "image/layout.hpp"

namespace swivel::image {

// Fills the first slice of `to`, which is in the decoded format, with that of `from` from the texel (left, top) on.
void decodeTexels(const Surface& from, uint32_t left, uint32_t top, const Surface& to);
// Decodes every slice, on all threads.
void decodeSurface(const Surface& from, const Surface& to);

}  // namespace swivel::image
