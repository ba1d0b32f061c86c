// ASTC LDR, by way of libastcenc.
#pragma once

#include <cstddef>

#include "image/format.hpp"

namespace swivel::image {

inline constexpr size_t kLargestAstcSide = 12;

// Sets up the format's tables, which takes milliseconds. Each thread that needs them at once would otherwise do so.
void prepareAstc(const FormatInfo& format);

// Writes the block's texels row by row, in the decoded format.
void decodeAstc(const FormatInfo& format, const std::byte* block, std::byte* texels);

}  // namespace swivel::image
