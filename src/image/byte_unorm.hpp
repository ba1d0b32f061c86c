#pragma once

#include <algorithm>

#include "image/format.hpp"

namespace swivel::image {

// Whether every channel is an 8-bit unorm. Blits, resolves and the tiler all mix such texels in exact integers.
inline bool isByteUnorm(const FormatInfo& format) {
  return format.numeric == Numeric::Unorm &&
         std::ranges::all_of(format.channels, [](Channel channel) { return channel.bits == 8 || channel.bits == 0; });
}

}  // namespace swivel::image
