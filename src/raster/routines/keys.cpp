#include "raster/routines/keys.hpp"

#include <algorithm>
#include <bit>

namespace swivel::raster {

Varyings Varyings::between(const shader::ShaderInfo& vertex, const shader::ShaderInfo* fragment) {
  Varyings varyings;
  if (!fragment) return varyings;
  const auto shared = vertex.outputs & fragment->inputs;
  for (size_t word = 0; word < varyings.slots.size(); ++word) {
    varyings.slots[word] = ((shared >> 64 * word) & decltype(shared)(~uint64_t{0})).to_ullong();
  }
  varyings.clipDistances = std::min(vertex.clipDistances, fragment->clipDistances);
  varyings.cullDistances = std::min(vertex.cullDistances, fragment->cullDistances);
  return varyings;
}

size_t Varyings::offsetOfSlot(uint32_t slot) const {
  size_t before = 0;
  for (uint32_t word = 0; word * 64 < slot; ++word) {
    before += std::popcount(slots[word] << (64 - std::min(64U, slot - word * 64)));
  }
  return sizeof(ScreenVertex) + 4 * before;
}

}  // namespace swivel::raster
