// What is derived from the state that no routine is specialised on. It is cheap to change between draws.
#pragma once

#include <memory_resource>
#include <span>

#include "raster/draw_state.hpp"

namespace swivel::raster {

Uniforms uniformsOf(const DrawState& derived, const GraphicsState& state, const Frame& frame);

// By viewport. It may change with every draw, so it has entries only for the viewports in use.
struct Scissors {
  Scissors(const GraphicsState& state, const Uniforms& uniforms, const Frame& frame, std::pmr::memory_resource* memory);

  // The pixels within the viewport, its scissor and the render area.
  std::span<const UprightRect> bounds;
  // The scissor alone, so that a trace can tell which of them rejected a pixel.
  std::span<const VkRect2D> requested;
};

struct DrawParameters {
  const Uniforms* uniforms = nullptr;
  const Scissors* scissors = nullptr;
  DepthBias depthBias;
};

}  // namespace swivel::raster
