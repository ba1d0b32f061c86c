#pragma once

#include "raster/routines/blend.hpp"

namespace swivel::raster {

struct ColorChange {
  texture::TexelWords before;
  texture::Texel blended;
  texture::TexelWords after;
};

// Reports one sample's write to a pixel trace. It emits nothing unless the routine is probed.
void probeColorWrite(const ColorKey& key, const ColorOutput& output, const SampleCoverage& sample,
                     const ColorChange& change);

}  // namespace swivel::raster
