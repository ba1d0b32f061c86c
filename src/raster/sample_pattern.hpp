#pragma once

#include "base/rotation.hpp"
#include "raster/state.hpp"

namespace swivel::raster {

// Where coverage is sampled: upright, in subpixels from the pixel's top left corner.
struct SamplePattern {
  uint32_t count = 1;
  // The pipeline's sample mask.
  uint32_t enabled = 1;
  std::array<int16_t, kMaxSamples> x{};
  std::array<int16_t, kMaxSamples> y{};
  // The bounding box of the positions.
  UprightPoint least;
  UprightPoint greatest;

  // The standard locations hold in `ruleSpace`; an application's own are upright.
  static SamplePattern of(const MultisampleState& state, Rotation ruleSpace);
  bool operator==(const SamplePattern&) const = default;
};

}  // namespace swivel::raster
