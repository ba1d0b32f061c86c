// The depth bounds, stencil and depth tests, and sample counting ("Fragment Operations").
#pragma once

#include "raster/routines/block.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

// What a fragment shader may replace.
struct DepthStencilExports {
  Float depth;
  UInt stencilReference;
};

// Runs the tests, updates the tile, and takes the samples that fail out of `coverage`. All lanes must be active.
void testDepthAndStencil(const DepthStencilKey& key, const Block& block, Coverage& coverage,
                         const DepthStencilExports& exports = {});
// An early depth test: removes the samples that will fail from `coverage`, and writes nothing.
void dropHiddenSamples(const DepthStencilKey& key, const Block& block, Coverage& coverage);
// What testDepthAndStencil() would leave. It neither writes nor traces anything.
Coverage samplesThatWillPass(const DepthStencilKey& key, const Block& block, Coverage coverage);

}  // namespace swivel::raster
