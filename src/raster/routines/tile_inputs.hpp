// Input attachments that are also targets of the pass. A tile's fragments run in primitive order, so a read from its
// memory sees what the earlier ones wrote, with or without a barrier.
#pragma once

#include "raster/routines/fragment_grid.hpp"
#include "raster/routines/keys.hpp"
#include "texture/codec.hpp"

namespace swivel::raster {

// Whether the variable has the numeric type to read this target. Depth and stencil may share an index.
inline bool readsAspect(const shader::InputAttachment& variable, uint32_t target) {
  return target < kDepthTarget || variable.isInteger == (target == kStencilTarget);
}

// As StageInterface::inputAttachment().
texture::Texel readInputAttachment(const FragmentKey& key, const Block& block, const FragmentGrid& grid,
                                   const shader::InputAttachment& variable, UInt element, Int sample,
                                   FunctionRef<texture::Texel()> readDescriptor);

}  // namespace swivel::raster
