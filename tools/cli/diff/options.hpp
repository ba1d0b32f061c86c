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

// A number, or a percentage of some whole.
struct Amount {
  double value = 0;
  bool isPercentage = false;

  double of(double whole) const { return isPercentage ? value * whole / 100 : value; }
};

// For the outputs of one name, with their levels, layers, samples and resolves. Infinity leaves them out.
struct NamedTolerance {
  std::string name;
  Amount amount;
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
  // The last that applies replaces those two.
  std::vector<NamedTolerance> namedTolerances;
  // How many pixels of each picture may be beyond all that.
  Amount outliers;
  // Forgives what Vulkan leaves to the implementation.
  bool hardware = false;
  bool ignoreAlpha = false;
  // Undoes the transforms of a dump's pictures.
  bool upright = false;
  // Empty for none.
  std::string heatMap = kDefaultHeatMap;
  std::string json;
  std::string junit;
  std::string html;
  // Copies B's frames to A instead of comparing them.
  bool updates = false;

  // The rest are for `swivel compare`. Without variants, whether to estimate what they would show.
  bool estimates = true;
  // Otherwise it stops at the first difference, and only says where that is.
  bool explains = true;
  // For the commands that are suggested, as a shell takes them: more options of `swivel trace`, and the application.
  std::string launchOptions;
  std::string application = "APP...";
};

}  // namespace swivel::diff
