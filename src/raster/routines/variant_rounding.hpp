#pragma once

#include "texture/codec.hpp"

namespace swivel::raster {

// Moves a colour so that it is encoded as a variant would. `destination` is null unless the colour was blended with it.
texture::Texel varyRounding(const image::FormatInfo& format, texture::Texel color, const texture::Texel* destination);

}  // namespace swivel::raster
