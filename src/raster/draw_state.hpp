// What follows from a pipeline's state within a pass, worked out once for all the draws that share it.
#pragma once

#include "raster/frame.hpp"
#include "raster/routines/keys.hpp"
#include "raster/sample_pattern.hpp"

namespace swivel::raster {

enum class Shading : uint8_t {
  // Nothing comes of rasterisation.
  Nothing,
  // Only depth, stencil or a query is affected.
  TestsOnly,
  // A fragment replaces what is under it and does nothing else, so only those that stay visible are shaded.
  Deferred,
  Immediate,
};

struct DrawState {
  DrawState(const PipelineState& source, const Frame& frame, bool counting);

  PipelineState pipeline;
  Uniforms uniforms{};
  SamplePattern samples;
  // For each viewport: the pixels within it, its scissor and the render area.
  std::array<UprightRect, kMaxViewports> scissors{};
  bool manyViewports = false;
  bool writesPointSize = false;
  uint32_t clipDistances = 0;
  // The smallest step of a fixed-point depth format; 0 for floats.
  float depthStep = 0;

  Shading shading = Shading::Nothing;
  VertexKey vertexKey;
  FragmentKey fragmentKey;
  VisibilityKey visibilityKey;
  TargetMask accessed = 0;
  TargetMask written = 0;
  // Four bits for each colour target. A deferred draw hides only those that write the same channels.
  uint32_t writtenChannels = 0;

  // Adds the depth bias to a polygon's plane.
  void biasDepth(Primitive& polygon) const;
};

}  // namespace swivel::raster
