#include "raster/sample_pattern.hpp"

#include <algorithm>

#include "raster/records.hpp"

namespace swivel::raster {
namespace {

constexpr int32_t kSteps = 16;

// "Standard Sample Locations" in sixteenths of a pixel. The pattern of n samples starts at index n - 1.
// clang-format off
constexpr std::array<UprightPoint, 2 * kMaxSamples - 1> kStandardLocations = {{
    {8, 8},
    {12, 12}, {4, 4},
    {6, 2}, {14, 6}, {2, 10}, {10, 14},
    {9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1},
}};
// clang-format on

int32_t toSteps(float location) {
  return location > 0 ? int32_t(std::min(location * kSteps + 0.5F, kSteps - 1.0F)) : 0;
}

UprightPoint locate(const MultisampleState& state, uint32_t count, uint32_t sample, Rotation ruleSpace) {
  if (state.customLocations) return {toSteps(state.locations[sample].x), toSteps(state.locations[sample].y)};
  const UprightPoint standard = kStandardLocations[count - 1 + sample];
  int32_t x = standard.x - kSteps / 2;
  int32_t y = standard.y - kSteps / 2;
  ruleSpace.inverse().rotate(x, y);
  return {x + kSteps / 2, y + kSteps / 2};
}

}  // namespace

SamplePattern SamplePattern::of(const MultisampleState& state, Rotation ruleSpace) {
  SamplePattern pattern{.count = std::clamp(state.samples, 1U, kMaxSamples), .least = {kSubpixels, kSubpixels}};
  pattern.enabled = state.sampleMask & ((1U << pattern.count) - 1);
  for (uint32_t sample = 0; sample < pattern.count; ++sample) {
    const UprightPoint steps = locate(state, pattern.count, sample, ruleSpace);
    const int32_t x = pattern.x[sample] = int16_t(steps.x * (kSubpixels / kSteps));
    const int32_t y = pattern.y[sample] = int16_t(steps.y * (kSubpixels / kSteps));
    pattern.least = {std::min(pattern.least.x, x), std::min(pattern.least.y, y)};
    pattern.greatest = {std::max(pattern.greatest.x, x), std::max(pattern.greatest.y, y)};
  }
  return pattern;
}

}  // namespace swivel::raster
