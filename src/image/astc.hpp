// ASTC LDR, by way of libastcenc.
#pragma once

#include "base/geometry.hpp"
#include "image/layout.hpp"

namespace swivel::image {

// As decodeBlocks(), for one slice.
void decodeAstc(const Surface& from, const Surface& to, NativeRect blocks);

}  // namespace swivel::image
