// What is derived from the state that no routine is specialised on. It is cheap to change between draws.
#pragma once

#include "raster/draw_state.hpp"

namespace swivel::raster {

Uniforms uniformsOf(const DrawState& derived, const GraphicsState& state, const Frame& frame);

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
