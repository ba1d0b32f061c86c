#pragma once

#include "texture/sampling/image_access.hpp"

namespace swivel::texture {

// Emits the address of a dynamic buffer binding's offsets, one word for each element. `bindings` is a Bindings.
inline ir::Address dynamicOffsetsOf(const ImageBinding& binding, ir::Address bindings) {
  const ir::Pointer ofSet = ir::Pointer{bindings} + offsetof(Bindings, dynamicOffsets) + binding.set * sizeof(void*);
  return ir::loadInvariant<ir::Address>(ofSet) + uint64_t{binding.layout.dynamicIndex * sizeof(uint32_t)};
}

}  // namespace swivel::texture
