#pragma once

#include "texture/sampling/image_access.hpp"

namespace swivel::texture {

// Emits the address of a dynamic buffer binding's offsets, one word for each element. `bindings` is a Bindings.
inline ir::Address dynamicOffsetsOf(const ImageBinding& binding, ir::Address bindings) {
  return bindings + uint64_t{offsetof(Bindings, dynamicOffsets) + binding.layout.dynamicIndex * sizeof(uint32_t)};
}

}  // namespace swivel::texture
