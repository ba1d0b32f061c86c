#pragma once

#include <cstdint>
#include <vector>

#include "base/geometry.hpp"

namespace swivel::display {

// The compositor's output: what the person holding the device sees.
struct ComposedFrame {
  UprightExtent extent;
  // Tightly packed rows from the top, each pixel 0xFFRRGGBB.
  std::vector<uint32_t> pixels;
};

}  // namespace swivel::display
