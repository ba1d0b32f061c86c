// What follows from a pipeline's state within a pass, worked out once for all the draws that share it.
#pragma once

#include "raster/frame.hpp"
#include "raster/geometry/tessellator.hpp"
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

enum class Stage : uint8_t { Vertex, Control, Evaluation, Geometry, Fragment };
inline constexpr std::array kStages = {Stage::Vertex, Stage::Control, Stage::Evaluation, Stage::Geometry,
                                       Stage::Fragment};

struct DrawState {
  DrawState(const PipelineState& source, const Frame& frame, bool counting, bool capturing);

  // Null for a stage that does not run.
  const shader::Shader* shaderOf(Stage stage) const;
  // The edges of polygons count too.
  bool drawsLines() const;
  bool drawsLines(VkLineRasterizationModeEXT mode) const {
    return pipeline.rasterization.lineMode == mode && drawsLines();
  }
  const StageKey& keyOf(Stage stage) const { return stageKeys[size_t(stage)]; }

  PipelineState pipeline;
  Uniforms uniforms{};
  Rotation ruleSpace;
  SamplePattern samples;
  // For each viewport: the pixels within it, its scissor and the render area.
  std::array<UprightRect, kMaxViewports> scissors{};
  bool manyViewports = false;
  bool writesPointSize = false;
  // The unit of constant depth bias in a fixed-point depth format; 0 for floats.
  float depthStep = 0;

  VertexKey vertexKey;
  std::array<StageKey, kStages.size()> stageKeys{};
  TessellationMode tessellation;
  // The last stage before rasterisation, what it writes, and the kind of primitives that it makes.
  const shader::ShaderInfo* lastStage = nullptr;
  ItemLayout lastOutputs;
  VkPrimitiveTopology rasterized{};
  // A guess at how many primitives each of the draw's own becomes. It keeps what one job bins small.
  uint32_t amplification = 1;
  // How many of the draw's own primitives one job may take, so that it seldom has to spill.
  uint32_t mostPerJob = 1;

  Shading shading = Shading::Nothing;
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
