// Residency queries. A view of a partially resident image has a second one of the same extent, whose texels are 1 in a
// hole and 0 elsewhere. The same instruction on that view says whether any texel that counts is in a hole.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

// Call it once `view` has its key and its extents. `base` is its part of its first level.
void addHoleView(ImageView& view, const image::Surface& base);

// For each component of the instruction's result, 1 if it depends on a hole, and otherwise 0.
Texel findHoles(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);
// The same for the one texel of a write or an atomic, which is at `pointer`.
ir::Bool isHole(const ImageOperation& operation, const BoundView& view, ir::Pointer pointer);

// These stand in for BoundView::locate() and fetch(), where the view showsHoles.
Location locateFlag(const BoundView& view, const Level& level, ir::UInt x, ir::UInt y, ir::UInt slice);
FootprintWords fetchFlags(const Footprint& footprint, const BoundView& view);

}  // namespace swivel::texture::sampling
