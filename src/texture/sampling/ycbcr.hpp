// Sampling with a Y'CbCr conversion: chroma reconstruction, range expansion and the colour model.
#pragma once

#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {

// `view` is the first plane of a ConvertedView.
Texel sampleConverted(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler);

}  // namespace swivel::texture::sampling
