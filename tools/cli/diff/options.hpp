// What `swivel diff` is asked to compare, and how.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace swivel::diff {

// Which of a dump's outputs are meant. 0 and empty mean any.
struct Selection {
  int64_t frame = 0;
  int64_t command = 0;
  int64_t draw = 0;
  std::string image;

  bool operator==(const Selection&) const = default;
};

// How raw files are laid out. Each holds no value, one for both sides, or A's and B's.
struct RawFlags {
  std::vector<std::string> formats;
  std::vector<std::string> sizes;
  std::vector<int64_t> pitches;
  // In bytes or, as Android counts them, in texels.
  std::vector<int64_t> strides;
  std::vector<int64_t> offsets;
};

inline constexpr const char* kDefaultHeatMap = "swivel-diff.png";

struct Options {
  std::array<std::string, 2> paths;
  Selection selection;
  RawFlags raw;
  // For colour, on the scale of dump::Levels.
  double tolerance = 0;
  // Where 1 is the whole range of depth.
  double depthTolerance = 0;
  bool ignoreAlpha = false;
  // Undoes the transforms of a dump's pictures.
  bool upright = false;
  // Empty for none.
  std::string heatMap = kDefaultHeatMap;
};

}  // namespace swivel::diff
