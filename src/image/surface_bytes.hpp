#pragma once

#include <algorithm>
#include <span>

#include "image/layout.hpp"

namespace swivel::image {

// The memory that holds some slices of an uncompressed surface.
inline std::span<const std::byte> bytesOfSlices(const Surface& surface, uint32_t first, uint32_t count) {
  if (!surface.data || count == 0) return {};
  const std::byte* lastRow = surface.at(0, std::max(surface.height, 1U) - 1, first + count - 1, surface.samples - 1);
  return {surface.at(0, 0, first), lastRow + size_t{surface.width} * surface.blockBytes};
}

}  // namespace swivel::image
