// Loads a patch where a TexelWindow does not suit.
#pragma once

#include "texture/sampling/patch.hpp"

namespace swivel::texture::sampling {

// Emits what the functions below would work out before they load, for them to reuse. Outside a branch, that can be an
// earlier stage of the routine.
void addressLanes(const PlacedPatch& patch);

// One offset a lane serves both rows.
FootprintWords loadEachLane(const PlacedPatch& patch);

// Uniform: whether the lanes' texels lie as their pixels do.
ir::Bool liesAsPixels(const PlacedPatch& patch);
// For such a patch. Each row is loaded once, and its shuffle is a constant.
FootprintWords loadRows(const PlacedPatch& patch);

}  // namespace swivel::texture::sampling
