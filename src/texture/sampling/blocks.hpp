// Shaders that write a compressed image through an uncompressed view. Samplers read the image's decoded copy, so each
// block is decoded as it is written.
#pragma once

#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {

// Emitted after a write or an atomic, which took place in the active lanes where `stored` holds.
void decodeWrittenBlocks(const ImageOperation& write, const BoundView& view, ir::Bool stored);
// The host function that decodeWrittenBlocks() calls.
void runBlockDecode(uint64_t view, uint64_t blocks, uint64_t lanes);

}  // namespace swivel::texture::sampling
