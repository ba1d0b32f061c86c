#include "raster/commands.hpp"

#include <algorithm>
#include <limits>

#include "raster/mesh/routine.hpp"
#include "raster/routines/fragment_routine.hpp"
#include "raster/routines/projection.hpp"
#include "raster/routines/vertex_routine.hpp"
#include "raster/vertex_fetch.hpp"
#include "shader/shader_routines.hpp"

namespace swivel::raster {
namespace {

Digest specializationOf(const DrawState& state, const texture::Bindings& bindings) {
  Digest digest;
  for (const Stage stage : kStages) {
    const shader::Shader* shader = state.shaderOf(stage);
    if (!shader) continue;
    const auto& images = shader->info().imageBindings;
    if (!images.empty()) digest = texture::specializationKey(images, bindings, digest);
  }
  return digest;
}

template <auto build>
jit::RoutinePtr find(const char* name, const auto& key, const shader::Shader& shader, const texture::Bindings& bound) {
  return shader.routines().find(digestOf(key), name, bound,
                                [&key, &shader](const texture::Bindings& known) { build(key, shader, known); });
}

jit::RoutinePtr routineOf(const DrawState& state, Stage stage, const texture::Bindings& bindings) {
  const shader::Shader* shader = state.shaderOf(stage);
  if (!shader) return {};
  switch (stage) {
    case Stage::Vertex: return find<buildVertices>("vertices", state.vertexKey, *shader, bindings);
    case Stage::Control: return find<buildControl>("tessellation control", state.keyOf(stage), *shader, bindings);
    case Stage::Evaluation:
      return find<buildEvaluation>("tessellation evaluation", state.keyOf(stage), *shader, bindings);
    case Stage::Geometry: return find<buildGeometry>("geometry", state.keyOf(stage), *shader, bindings);
    case Stage::Task:
    case Stage::Mesh: return workgroupRoutineFor(*shader, bindings);
    case Stage::Fragment: break;
  }
  return find<buildFragments>("fragments", state.fragmentKey, *shader, bindings);
}

// They live as long as the vertex or mesh shader.
shader::ShaderRoutines& ownerOfFixedFunctions(const DrawState& state) {
  return (state.shaders.meshShader ? state.shaders.meshShader : state.shaders.vertexShader)->routines();
}

AttributeSource sourceOf(const VertexFetch& fetch, uint32_t stride, uint32_t divisor, const BufferRange& buffer) {
  const VertexAttribute& attribute = *fetch.attribute;
  constexpr size_t kMaxOffset = std::numeric_limits<uint32_t>::max();
  const size_t size = std::min(buffer.size, kMaxOffset);
  const size_t firstEnd = size_t{attribute.offset} + image::formatInfo(attribute.format).blockBytes;
  if (!buffer.data || size < firstEnd) return {};
  const size_t count = stride == 0 ? kMaxOffset : (size - firstEnd) / stride + 1;
  return {buffer.data + attribute.offset + fetch.offset, stride, uint32_t(count), divisor};
}

}  // namespace

DrawRoutines::DrawRoutines(const DrawState& state, const texture::Bindings& bindings)
    : specialization_(specializationOf(state, bindings)) {}

void DrawRoutines::findForGeometry(const DrawState& state, const texture::Bindings& bindings) {
  for (const Stage stage : kStages) {
    if (stage != Stage::Fragment) stages_[size_t(stage)] = routineOf(state, stage, bindings);
  }
  if (state.vertexKey.toRecords && state.shading != Shading::Nothing) {
    const ProjectionKey& key = state.vertexKey.projection;
    projection_ = ownerOfFixedFunctions(state).findFixedFunction(
        digestOf(key, digestOf(state.lastOutputs)), "projection", [&] { buildProjection(key, state.lastOutputs); });
  }
}

void DrawRoutines::findForTiles(const DrawState& state, const texture::Bindings& bindings) {
  stages_[size_t(Stage::Fragment)] = routineOf(state, Stage::Fragment, bindings);
  if (state.shading == Shading::TestsOnly || state.shading == Shading::Deferred) {
    const VisibilityKey& key = state.visibilityKey;
    visibility_ =
        ownerOfFixedFunctions(state).findFixedFunction(digestOf(key), "visibility", [&] { buildVisibility(key); });
  }
}

bool DrawRoutines::matches(const DrawState& state, const texture::Bindings& bindings) const {
  return specialization_ == specializationOf(state, bindings);
}

const jit::Routine& DrawRoutines::mixedFragments(const DrawState& state, const texture::Bindings& bindings) const {
  std::call_once(mixedBuilt_, [&] {
    mixedKey_ = std::make_unique<FragmentKey>(state.fragmentKey);
    mixedKey_->mixed = state.shaders.fragmentShader->info().usesQuads ? Mixing::Quads : Mixing::Lanes;
    mixedFragments_ = find<buildFragments>("mixed fragments", *mixedKey_, *state.shaders.fragmentShader, bindings);
  });
  return *mixedFragments_;
}

VertexSources::VertexSources(const VertexKey& key, const GraphicsState& state, const VertexBuffers& buffers)
    : indices(buffers.indices), indexBytes(buffers.indexBytes) {
  const VertexInputState& input = state.vertexInput;
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    if (key.formats[location] == VK_FORMAT_UNDEFINED) continue;
    const VertexFetch fetch = fetchOf(input, location);
    const uint32_t binding = fetch.attribute->binding;
    attributes[location] =
        sourceOf(fetch, state.vertexStrides[binding], input.bindings[binding].divisor, buffers.vertices[binding]);
  }
}

}  // namespace swivel::raster
