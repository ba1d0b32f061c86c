#include "raster/commands.hpp"

#include <algorithm>
#include <limits>

#include "raster/routines/fragment_routine.hpp"
#include "raster/routines/projection.hpp"
#include "raster/routines/vertex_routine.hpp"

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

jit::RoutinePtr routineOf(const DrawState& state, Stage stage, const texture::Bindings& bindings) {
  const shader::Shader* shader = state.shaderOf(stage);
  if (!shader) return {};
  switch (stage) {
    case Stage::Vertex: return vertexRoutine(state.vertexKey, *shader, bindings);
    case Stage::Control: return controlRoutine(state.keyOf(stage), *shader, bindings);
    case Stage::Evaluation: return evaluationRoutine(state.keyOf(stage), *shader, bindings);
    case Stage::Geometry: return geometryRoutine(state.keyOf(stage), *shader, bindings);
    case Stage::Fragment: break;
  }
  return fragmentRoutine(state.fragmentKey, *shader, bindings);
}

AttributeSource sourceOf(const VertexAttribute& attribute, uint32_t stride, uint32_t divisor,
                         const BufferRange& buffer) {
  constexpr size_t kMaxOffset = std::numeric_limits<uint32_t>::max();
  const size_t size = std::min(buffer.size, kMaxOffset);
  const size_t firstEnd = size_t{attribute.offset} + image::formatInfo(attribute.format).blockBytes;
  if (!buffer.data || size < firstEnd) return {};
  const size_t count = stride == 0 ? kMaxOffset : (size - firstEnd) / stride + 1;
  return {buffer.data + attribute.offset, stride, uint32_t(count), divisor};
}

}  // namespace

DrawRoutines::DrawRoutines(const DrawState& state, const texture::Bindings& bindings)
    : specialization_(specializationOf(state, bindings)) {
  for (const Stage stage : kStages) stages_[size_t(stage)] = routineOf(state, stage, bindings);
  if (state.vertexKey.toRecords && state.shading != Shading::Nothing) {
    projection_ = projectionRoutine(state.vertexKey.projection, state.lastOutputs, *state.shaders.vertexShader);
  }
  if (state.shading == Shading::TestsOnly || state.shading == Shading::Deferred) {
    visibility_ = visibilityRoutine(state.visibilityKey, *state.shaders.vertexShader);
  }
}

bool DrawRoutines::matches(const DrawState& state, const texture::Bindings& bindings) const {
  return specialization_ == specializationOf(state, bindings);
}

const jit::Routine& DrawRoutines::mixedFragments(const DrawState& state, const texture::Bindings& bindings) const {
  std::call_once(mixedBuilt_, [&] {
    mixedKey_ = std::make_unique<FragmentKey>(state.fragmentKey);
    mixedKey_->mixed = VK_TRUE;
    mixedFragments_ = fragmentRoutine(*mixedKey_, *state.shaders.fragmentShader, bindings);
  });
  return *mixedFragments_;
}

VertexSources::VertexSources(const VertexKey& key, const GraphicsState& state, const VertexBuffers& buffers)
    : indices(buffers.indices), indexBytes(buffers.indexBytes) {
  const VertexInputState& input = state.vertexInput;
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    if (key.formats[location] == VK_FORMAT_UNDEFINED) continue;
    const VertexAttribute& attribute = input.attributes[location];
    attributes[location] = sourceOf(attribute, state.vertexStrides[attribute.binding],
                                    input.bindings[attribute.binding].divisor, buffers.vertices[attribute.binding]);
  }
}

}  // namespace swivel::raster
