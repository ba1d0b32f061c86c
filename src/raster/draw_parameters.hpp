// What is derived from the state that no routine is specialised on. It is cheap to change between draws.
#pragma once

#include "raster/frame.hpp"
#include "raster/records.hpp"
#include "raster/sample_pattern.hpp"

namespace swivel::raster {

Uniforms uniformsOf(const GraphicsState& state, const SamplePattern& samples);

// By viewport.
struct Scissors {
  Scissors(const GraphicsState& state, const Uniforms& uniforms, const Frame& frame);

  // The pixels within the viewport, its scissor and the render area.
  std::array<UprightRect, kMaxViewports> bounds{};
  // The scissor alone, so that a trace can tell which of them rejected a pixel.
  std::array<VkRect2D, kMaxViewports> requested;
};

struct DrawParameters {
  const Uniforms* uniforms = nullptr;
  const Scissors* scissors = nullptr;
  DepthBias depthBias;
};

}  // namespace swivel::raster
