// Turns compressed blocks into texels.
#pragma once

#include "base/geometry.hpp"
#include "image/layout.hpp"

namespace swivel::image {

// Decodes the rectangle `blocks`, which counts blocks, of every slice of `from`. `to` is in the decoded format.
void decodeBlocks(const Surface& from, const Surface& to, NativeRect blocks);

}  // namespace swivel::image
