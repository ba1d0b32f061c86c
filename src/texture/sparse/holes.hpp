// The unbound blocks of partially resident buffers, as routines find them.
#pragma once

#include "image/residency.hpp"
#include "ir/values.hpp"

namespace swivel::texture {

// `table` is Bindings::holes. It covers every address, so any lane may ask.
inline ir::Bool isInHole(ir::Address table, ir::Pointer at) {
  const ir::Address address = at.base + ir::convert<ir::ULong>(at.offset) + at.displacement;
  const auto block = ir::convert<ir::UInt>(address >> uint64_t{image::kSparseBlockBits});
  return (ir::loadInvariant<ir::UInt>({table, block / 32U * 4U}) >> block % 32U & 1U) != 0U;
}

}  // namespace swivel::texture
