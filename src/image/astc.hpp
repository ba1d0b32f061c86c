// ASTC LDR, by way of libastcenc.
#pragma once

#include "base/geometry.hpp"
#include "image/layout.hpp"

namespace swivel::image {

// Sets up the format's tables, which takes milliseconds. Each thread that needs them at once would otherwise do so.
void prepareAstc(const FormatInfo& format);

// As decodeBlocks(), for row `y` of one slice.
void decodeAstcRow(const Surface& from, const Surface& to, NativeRect blocks, uint32_t y);

}  // namespace swivel::image
