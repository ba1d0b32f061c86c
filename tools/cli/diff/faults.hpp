// The classic faults that change a whole picture, alone or together.
#pragma once

#include <string>

#include "base/rotation.hpp"
#include "tools/cli/diff/comparison.hpp"

namespace swivel::diff {

// How B may have come from A: mirrored left to right, rotated, shifted, and then changed in colour.
struct Fault {
  enum class Srgb : uint8_t { Same, Encoded, Decoded };
  static constexpr std::array<uint8_t, 4> kInOrder{0, 1, 2, 3};

  bool mirrored = false;
  Rotation rotation;
  NativePoint shift;
  // For each of B's channels, the one of A's that it holds.
  std::array<uint8_t, 4> sources = kInOrder;
  Srgb srgb = Srgb::Same;

  // Where a pixel of A goes, and where one of B comes from. Either may be outside the picture.
  NativePoint targetOf(NativePoint inA, NativeExtent a) const;
  NativePoint sourceOf(NativePoint inB, NativeExtent a) const;
  bool accounts(dump::Levels a, const dump::Levels& b, const Rule& rule) const;
  // A line for each of its parts.
  std::vector<std::string> describe() const;
};

// All that map a picture of A's size to one of B's, those with the fewest parts first.
std::vector<Fault> possibleFaults(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);

}  // namespace swivel::diff
