#pragma once

#include <cstdint>
#include <vector>

#include "base/geometry.hpp"

namespace swivel::display {

// What the person holding the device sees.
struct Picture {
  UprightExtent extent;
  // Tightly packed rows from the top, each pixel 0xFFRRGGBB.
  std::vector<uint32_t> pixels;
};

}  // namespace swivel::display
