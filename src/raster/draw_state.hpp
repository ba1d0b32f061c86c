// What is derived from the shaders and the specialising state groups within a pass. Draws share it.
#pragma once

#include "raster/frame.hpp"
#include "raster/geometry/tessellator.hpp"
#include "raster/routines/keys.hpp"
#include "raster/sample_pattern.hpp"

namespace swivel::raster {

enum class Shading : uint8_t {
  // Rasterisation would have no effect.
  Nothing,
  // Only depth, stencil or a query is affected.
  TestsOnly,
  // A fragment replaces what is under it and does nothing else, so only those that stay visible are shaded.
  Deferred,
  Immediate,
};

// Which of the Counters a query needs.
enum class Counting : uint8_t { Nothing, Samples, Everything };

enum class Stage : uint8_t { Vertex, Control, Evaluation, Geometry, Task, Mesh, Fragment };
inline constexpr std::array kStages = {Stage::Vertex, Stage::Control, Stage::Evaluation, Stage::Geometry,
                                       Stage::Task,   Stage::Mesh,    Stage::Fragment};

struct DrawState {
  DrawState(const Shaders& stages, const GraphicsState& source, const Frame& frame, Counting counting, bool capturing);

  // Null for a stage that does not run.
  const shader::Shader* shaderOf(Stage stage) const {
    const bool shades = shading == Shading::Deferred || shading == Shading::Immediate;
    return stage != Stage::Fragment || shades ? shaders.all()[size_t(stage)] : nullptr;
  }
  // The edges of polygons count too.
  bool drawsLines() const;
  bool drawsLines(VkLineRasterizationModeEXT mode) const { return rasterization.lineMode == mode && drawsLines(); }
  const StageKey& keyOf(Stage stage) const { return stageKeys[size_t(stage)]; }

  Shaders shaders;
  // The parts of those groups that are also read as a draw runs.
  InputAssemblyState inputAssembly;
  uint32_t patchSize;
  RasterizationState rasterization;
  ShadingRateState shadingRate;
  PerFace<uint32_t> stencilCompareMask;
  PerFace<uint32_t> stencilWriteMask;

  Rotation ruleSpace;
  SamplePattern samples;
  bool manyViewports = false;
  bool writesPointSize = false;
  // Those of a fixed-point depth format; 0 for floats.
  uint32_t depthBits = 0;

  VertexKey vertexKey;
  std::array<StageKey, kStages.size()> stageKeys{};
  TessellationMode tessellation;
  // The last stage before rasterisation, what it writes, and the kind of primitives that it makes.
  const shader::ShaderInfo* lastStage = nullptr;
  ItemLayout lastOutputs;
  // What a mesh shader writes for each primitive.
  ItemLayout primitiveOutputs;
  VkPrimitiveTopology rasterized{};
  // An estimate of the primitives rasterised for each input primitive or mesh workgroup. It limits how much one job
  // bins.
  uint32_t amplification = 1;
  // How many input primitives one job may take, so that it seldom has to spill.
  uint32_t mostPerJob = 1;

  Shading shading = Shading::Nothing;
  FragmentKey fragmentKey;
  VisibilityKey visibilityKey;
  TargetMask accessed = 0;
  TargetMask written = 0;
  // Four bits for each colour target. A deferred draw hides only those that write the same channels.
  uint32_t writtenChannels = 0;

  // Adds the depth bias to a polygon's plane.
  void biasDepth(Primitive& polygon, const DepthBias& factors) const;

 private:
  // vertex_plan.cpp. Links the stages before rasterisation: their keys, and what the last stage makes.
  void planVertices(const GraphicsState& source, const Frame& frame, bool capturing);
  // It needs the varyings, which the fragment plan chooses.
  uint32_t primitivesThatFitAJob() const;
  // fragment_plan.cpp. Decides which fragment operations are needed and in what order: `shading` and what follows it.
  void planFragments(const GraphicsState& source, const Frame& frame, Counting counting, bool traced);
};

}  // namespace swivel::raster
