// Loads a patch where a TexelWindow does not suit.
#pragma once

#include "texture/sampling/patch.hpp"

namespace swivel::texture::sampling {

// One offset a lane serves both rows.
FootprintWords loadEachLane(const PlacedPatch& patch);

// Uniform: whether the lanes' texels lie as their pixels do.
ir::Bool liesAsPixels(const PlacedPatch& patch);
// For such a patch. Each row is loaded once, and its shuffle is a constant.
FootprintWords loadRows(const PlacedPatch& patch);

}  // namespace swivel::texture::sampling
