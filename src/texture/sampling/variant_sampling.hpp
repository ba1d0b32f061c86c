// How a variant samples. Without one, these change nothing and emit no code.
#pragma once

#include "texture/sampling/level_of_detail.hpp"

namespace swivel::texture::sampling {

void varyPosition(ImagePosition& position, const ImageOperation& operation, const BoundView& view,
                  const SamplerKey& sampler);
// Comes before the logarithm and the bias.
void varyLod(LodInfo& lodInfo);
// `texel` is what a sampling instruction gives.
Texel varyFiltered(Texel texel, const BoundView& view, const SamplerKey& sampler);

}  // namespace swivel::texture::sampling
