// Every uncompressed texel encoding, defined once from the format table.
#pragma once

#include "image/format.hpp"
#include "ir/values.hpp"

namespace swivel::texture {

// R, G, B and A as bits: integers for Uint and Sint formats, floats for all others.
using Texel = std::array<ir::UInt, 4>;
// A texel as stored, in little-endian words; format.wordCount() of them are present.
using TexelWords = std::array<ir::UInt, 4>;

// A bit for each component that may be outside the range of an unsigned normalised or sRGB format. The others need no
// clamp: they are numbers, and pass neither end by more than the rounding of one sum.
struct OutOfRange {
  uint32_t belowZero = 15;
  uint32_t aboveOne = 15;
};

// Absent channels read as 0, and alpha as 1. sRGB becomes linear.
Texel decodeTexel(const image::FormatInfo& format, const TexelWords& words);
// Clamps to the format's range, integers too, and rounds to nearest even. Unused bits are zero.
TexelWords encodeTexel(const image::FormatInfo& format, const Texel& texel, OutOfRange outOfRange = {});

// These touch exactly format.blockBytes.
TexelWords loadTexelWords(const image::FormatInfo& format, ir::Pointer from, ir::Memory memory, ir::Bool guard);
void storeTexelWords(const image::FormatInfo& format, ir::Pointer to, const TexelWords& words, ir::Bool guard);

}  // namespace swivel::texture
