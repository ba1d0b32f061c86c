// The instructions that use a sampler. docs/numerics.md gives their rules.
#pragma once

#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {

Texel sample(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);
Texel gather(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);
Texel queryLod(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);

}  // namespace swivel::texture::sampling
