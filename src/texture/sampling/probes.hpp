// What a pixel trace learns of an image instruction. These emit nothing unless the routine is probed.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

// This one comes first, and the others add to it.
void probeInstruction(const ImageOperation& operation, const DescriptorRef& image);
void probeLod(const ImageOperation& operation, const LodInfo& lodInfo, ir::Bool linear, ir::Bool cubic);
// `share` is the weight of the whole level; a gather has none. `valueOf` gives a texel after border replacement and
// depth comparison.
void probeTexels(const BoundView& view, ir::UInt level, ir::Float share, const Footprint& footprint,
                 const FootprintWords& words, FunctionRef<Texel(uint32_t)> valueOf);
void probeResult(const ImageOperation& operation, const BoundView& view, const Texel& result);

}  // namespace swivel::texture::sampling
