// Whether two frames look the same. An application that turns its own geometry cannot be exact: an edge that runs
// through a pixel's centre falls to the other side, derivatives pair other pixels, and interpolation rounds
// differently.
#pragma once

#include "tools/client/picture.hpp"

namespace swivel::sweep {

struct Strictness {
  // How far a channel may be off, out of 255.
  int tolerance = 8;
  // The share of pixels that may be wrong all the same.
  double allowedPercent = 0.02;
  // Overrides both, and forgives no moved edge.
  bool exact = false;
};

enum class PixelMatch : uint8_t { Same, MovedEdge, Wrong };

struct Comparison {
  // Row by row.
  std::vector<PixelMatch> pixels;
  size_t wrong = 0;
  bool identical = false;
  bool passes = false;
};

// The pictures are RGBA8, and of the same size.
Comparison compareFrames(const client::Picture& expected, const client::Picture& actual, const Strictness& strictness);

// Such as "upside down", if the whole of `actual` is `expected` laid the wrong way. Otherwise empty.
std::string nameMisplacement(const client::Picture& expected, const client::Picture& actual,
                             const Strictness& strictness);

}  // namespace swivel::sweep
