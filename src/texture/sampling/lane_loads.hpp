// Loads a patch where a TexelWindow does not suit. Every lane must be valid.
#pragma once

#include "texture/sampling/patch.hpp"

namespace swivel::texture::sampling {

// Whether the row below a lane's first is safe to read.
ir::Bool hasSecondRow(const PlacedPatch& patch);

// One offset a lane serves both rows.
FootprintWords loadEachLane(const PlacedPatch& patch);
// The same, but if the lanes' texels lie as their pixels do, it loads each row once and shuffles it.
FootprintWords loadRowsOrEachLane(const PlacedPatch& patch);

}  // namespace swivel::texture::sampling
