#pragma once

#include <array>
#include <cstddef>

#include "display/composed_frame.hpp"

namespace swivel::display {

// How a window system wants its pixels in memory.
struct PixelLayout {
  // The bits of a pixel that count. Those outside the masks are alpha.
  uint8_t depth = 24;
  uint32_t pixelBytes = 4;
  uint32_t rowAlignment = 4;
  // Red, green and blue.
  std::array<uint32_t, 3> masks = {0xFF0000, 0xFF00, 0xFF};
  bool isBigEndian = false;

  // Whether a ComposedFrame's pixels are laid out this way already.
  bool matchesPicture() const;
  size_t rowBytes(int32_t width) const { return alignUp<size_t>(size_t(width) * pixelBytes, rowAlignment); }
  // Each channel is rounded to the nearest value, and alpha is opaque.
  std::vector<uint8_t> convert(const ComposedFrame& picture) const;
};

}  // namespace swivel::display
