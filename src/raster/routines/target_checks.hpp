// Under SWIVEL_CHECK, routines tell the checker which samples they test and write in a target that has undefined ones.
// Otherwise these emit nothing. All lanes must be active.
#pragma once

#include "raster/routines/block.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

// `alpha` is the source's, as bits.
void checkColorWrite(const FragmentKey& key, uint32_t target, const Block& block, const Coverage& coverage, UInt alpha);
// For one sample: the lanes that came to the depth and stencil tests, and those that passed.
void checkTests(const DepthStencilKey& key, const Block& block, UInt sample, Bool tested, Bool passed);

}  // namespace swivel::raster
