// How far two readable pictures are apart.
#pragma once

#include <bitset>
#include <functional>

#include "dump/host_image.hpp"
#include "tools/lib/reports/inspection.hpp"

namespace swivel::diff {

inline constexpr size_t kAlpha = 3;

struct Rule {
  // R, G, B and A.
  std::bitset<4> channels;
  double tolerance = 0;
  // Values this close, for their size, are equal: no float holds 1/255 exactly.
  double relativeError = 0;

  Rule withTolerance(double other) const { return {channels, other, relativeError}; }
  // The largest over the channels. A NaN equals any other, and is infinitely far from any number.
  double distance(const dump::Levels& a, const dump::Levels& b) const;
  bool accepts(const dump::Levels& a, const dump::Levels& b) const { return distance(a, b) <= tolerance; }
};

struct Comparison {
  // Pixels beyond the tolerance, the first of them, and the rectangle around them all.
  uint64_t wrong = 0;
  NativePoint first;
  NativeRect bounds;
  // Over the wrong pixels or, without any, over all; and the first that is so far off.
  double largest = 0;
  NativePoint worst;
  // Row by row.
  std::vector<reports::Mark> marks;
  std::vector<reports::Forgiven> forgiven;
};

// Gives the cause for which a pixel may be beyond the tolerance, or null.
using Excuse = std::function<const char*(NativePoint)>;

// The pictures have the same size.
Comparison compare(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule, const Excuse& excuse = {});
// Infinite outside A.
double distanceAt(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule, NativePoint at);

void addForgiven(std::vector<reports::Forgiven>& forgiven, std::string_view cause, uint64_t count, double largest);

// A PNG of B's size: dim grey where it equals A, blue where the difference is allowed, and else red to yellow.
// `marks` is empty if the sizes differ.
std::vector<std::byte> heatMapOf(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule,
                                 const std::vector<reports::Mark>& marks);

inline bool isInside(NativePoint at, NativeExtent extent, int32_t margin = 0) {
  return at.x >= margin && at.y >= margin && at.x < extent.width - margin && at.y < extent.height - margin;
}

// Infinite if only one is a NaN.
double gapBetween(double a, double b);

}  // namespace swivel::diff
