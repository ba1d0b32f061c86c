// Whether two frames look the same. An application that rotates its own geometry cannot be exact: an edge that runs
// through a pixel's centre falls to the other side, derivatives pair other pixels, and interpolation rounds
// differently.
#pragma once

#include <optional>

#include "tools/lib/client/picture.hpp"

namespace swivel::sweep {

struct Strictness {
  // How far a channel may be off, out of 255.
  int tolerance = 8;
  // The share of pixels that may be wrong all the same.
  double allowedPercent = 0.02;
  // The largest solid patch among them. Rounding scatters its errors, or affects a 2x2 quad or two.
  size_t allowedPatch = 8;
  // Overrides the rest, and tolerates no moved edge.
  bool exact = false;
};

// Crowded pixels could each be a moved edge, but too many around them have changed. They count as wrong, yet form no
// patch: small text that moved by a pixel looks like that too.
enum class PixelMatch : uint8_t { Same, MovedEdge, Crowded, Wrong };

// An area of wrong pixels that is at least two thick.
struct Patch {
  size_t pixels = 0;
  // The first of them, row by row.
  uint32_t x = 0;
  uint32_t y = 0;
};

struct Comparison {
  // Row by row.
  std::vector<PixelMatch> pixels;
  size_t wrong = 0;
  // Set if the wrong pixels are few enough, but form too large a patch.
  std::optional<Patch> patch;
  bool identical = false;
  bool passes = false;
};

// The pictures are RGBA8, and of the same size.
Comparison compareFrames(const client::Picture& expected, const client::Picture& actual, const Strictness& strictness);

// Such as "upside down", if the whole of `actual` is `expected` laid the wrong way. Otherwise empty.
std::string nameMisplacement(const client::Picture& expected, const client::Picture& actual,
                             const Strictness& strictness);

}  // namespace swivel::sweep
