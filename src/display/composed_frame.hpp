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
using Picture = ComposedFrame;  // Goes once panel_test.cpp has the new name.

}  // namespace swivel::display
