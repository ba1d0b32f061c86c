// Blending, logical operations and write masks ("The Framebuffer").
#pragma once

#include "raster/routines/block.hpp"
#include "raster/routines/keys.hpp"
#include "texture/codec.hpp"

namespace swivel::raster {

struct ColorOutput {
  uint32_t target;
  texture::Texel source;
  texture::Texel secondSource;
};

// Merges a fragment's colour into the covered samples of one target. All lanes must be active.
void writeColor(const ColorKey& key, const Block& block, const Coverage& coverage, const ColorOutput& output);

}  // namespace swivel::raster
