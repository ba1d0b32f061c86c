#include <algorithm>
#include <cassert>

#include "raster/draw_state.hpp"
#include "raster/geometry/job_output.hpp"
#include "raster/geometry/topology.hpp"
#include "raster/mesh/layout.hpp"
#include "raster/vertex_fetch.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kTypicalPrimitivesPerPatch = 64;
constexpr uint32_t kTypicalDashesPerLine = 64;
// By the number of corners, less one.
constexpr std::array kLists = {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                               VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};

void planFetches(VertexKey& key, const VertexInputState& input, const shader::ShaderInfo& shader) {
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    const VertexFetch fetch = fetchOf(input, location);
    if (!fetch.attribute || !hasLocation(shader.inputs, location)) continue;
    const VertexBinding& binding = input.bindings[fetch.attribute->binding];
    key.formats[location] = fetch.format;
    key.perInstance |= uint32_t(binding.perInstance) << location;
    key.divided |= uint32_t(binding.perInstance && binding.divisor != 1) << location;
  }
}

VkPrimitiveTopology outputOfGeometry(const shader::ShaderInfo& shader) {
  for (const spv::ExecutionMode mode : shader.modes) {
    if (mode == spv::ExecutionModeOutputPoints) return VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    if (mode == spv::ExecutionModeOutputLineStrip) return VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  }
  return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
}

void planMesh(DrawState& state, const shader::ShaderInfo& mesh) {
  const MeshLayout layout(mesh);
  state.lastStage = &mesh;
  state.lastOutputs = layout.vertices;
  state.primitiveOutputs = layout.primitives;
  state.inputAssembly = {};
  state.rasterized = kLists[cornersOfMesh(mesh) - 1];
  state.amplification = std::max({mesh.outputVertices, mesh.outputPrimitives, ir::kLanes});
}

void planPrimitives(DrawState& state, const TessellationState& tessellation) {
  const Shaders& shaders = state.shaders;
  state.rasterized = state.inputAssembly.topology;
  if (shaders.evaluationShader) {
    state.tessellation = TessellationMode::of(shaders.controlShader->info(), shaders.evaluationShader->info(),
                                              tessellation.lowerLeftDomainOrigin);
    // Either shader may declare it.
    state.stageKeys[size_t(Stage::Control)].patchVertices =
        std::max({shaders.controlShader->info().outputVertices, shaders.evaluationShader->info().outputVertices, 1U});
    state.rasterized = kLists[state.tessellation.cornerCount() - 1];
    state.amplification = kTypicalPrimitivesPerPatch;
  }
  if (shaders.geometryShader) {
    const shader::ShaderInfo& geometry = shaders.geometryShader->info();
    state.rasterized = outputOfGeometry(geometry);
    state.amplification *= std::max(1U, geometry.invocations * geometry.outputVertices / 2);
  }
  if (shaders.meshShader) planMesh(state, shaders.meshShader->info());
  if (state.rasterization.stipple && state.drawsLines()) state.amplification *= kTypicalDashesPerLine;
}

}  // namespace

void DrawState::planVertices(const GraphicsState& source, const Frame& frame, bool capturing) {
  assert(!shaders.vertexShader != !shaders.meshShader && !shaders.controlShader == !shaders.evaluationShader);
  for (const Stage stage : {Stage::Vertex, Stage::Control, Stage::Evaluation, Stage::Geometry}) {
    const shader::Shader* shader = shaderOf(stage);
    if (!shader) continue;
    lastStage = &shader->info();
    stageKeys[size_t(stage)] = {lastOutputs, ItemLayout::outputsOf(shader->info())};
    lastOutputs = keyOf(stage).outputs;
  }
  planPrimitives(*this, source.tessellation);

  const shader::ShaderInfo& last = *lastStage;
  const bool choosesViewport = last.writes(spv::BuiltInViewportIndex);
  const bool viewportPerView = source.device.viewportPerView && frame.pass.viewMask != 0 && !choosesViewport;
  manyViewports = choosesViewport || viewportPerView;
  writesPointSize = last.writes(spv::BuiltInPointSize);
  VertexKey& key = vertexKey;
  if (shaders.vertexShader) planFetches(key, source.vertexInput, shaders.vertexShader->info());
  key.toRecords = capturing || shaders.evaluationShader || shaders.geometryShader || shaders.meshShader;
  key.records = keyOf(Stage::Vertex).outputs;
  key.projection = {.clipDistances = std::min(last.clipDistances, kMaxClipAndCullDistances),
                    .cullDistances = std::min(last.cullDistances, kMaxClipAndCullDistances),
                    .depthClip = rasterization.clipsDepth(),
                    .depthFromMinusOne = rasterization.depthFromMinusOne,
                    .multiview = frame.pass.viewMask != 0,
                    .viewportPerView = viewportPerView};
}

uint32_t DrawState::primitivesThatFitAJob() const {
  size_t primitives = shaders.evaluationShader ? 2 * kMaxTessellationLevel * kMaxTessellationLevel : 1;
  if (shaders.geometryShader) {
    const shader::ShaderInfo& geometry = shaders.geometryShader->info();
    primitives *= std::max(geometry.invocations * geometry.outputVertices, 1U);
  }
  const bool triangles = Topology(rasterized, 1, false, false).cornerCount() == 3;
  const size_t shapes = !triangles ? 1 : rasterization.polygonMode == VK_POLYGON_MODE_FILL ? 0 : 3;
  const size_t bytes =
      fragmentKey.varyings.stride() + sizeof(BinnedPrimitive) + shapes * (sizeof(Shape) + sizeof(BinnedPrimitive));
  return uint32_t(std::max<size_t>(JobOutput::kBudget / (primitives * bytes), 1));
}

}  // namespace swivel::raster
