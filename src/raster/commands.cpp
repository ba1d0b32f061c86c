#include "raster/commands.hpp"

#include <algorithm>
#include <limits>

#include "raster/routines/fragment_routine.hpp"
#include "raster/routines/vertex_routine.hpp"

namespace swivel::raster {
namespace {

bool shades(const DrawState& state) {
  return state.shading == Shading::Deferred || state.shading == Shading::Immediate;
}

Digest specializationOf(const shader::Shader& shader, const shader::Bindings& bindings) {
  return shader::specializationKey(shader.info().imageBindings, bindings, shader.info().digest);
}

Digest fragmentSpecializationOf(const DrawState& state, const shader::Bindings& bindings) {
  return shades(state) ? specializationOf(*state.pipeline.fragmentShader, bindings) : Digest{};
}

AttributeSource sourceOf(const VertexAttribute& attribute, const VertexBinding& binding, const BufferRange& buffer) {
  constexpr size_t kReach = std::numeric_limits<uint32_t>::max();
  const size_t size = std::min(buffer.size, kReach);
  const size_t firstEnd = size_t{attribute.offset} + image::formatInfo(attribute.format).blockBytes;
  if (!buffer.data || size < firstEnd) return {};
  const size_t count = binding.stride == 0 ? kReach : (size - firstEnd) / binding.stride + 1;
  return {buffer.data + attribute.offset, binding.stride, uint32_t(count), binding.divisor};
}

}  // namespace

DrawRoutines::DrawRoutines(const DrawState& state, const shader::Bindings& bindings)
    : vertexSpecialization_(specializationOf(*state.pipeline.vertexShader, bindings)),
      fragmentSpecialization_(fragmentSpecializationOf(state, bindings)),
      vertices_(vertexRoutine(state.vertexKey, *state.pipeline.vertexShader, bindings, vertexSpecialization_)) {
  if (state.shading == Shading::TestsOnly || state.shading == Shading::Deferred) {
    visibility_ = visibilityRoutine(state.visibilityKey);
  }
  if (shades(state)) {
    fragments_ = fragmentRoutine(state.fragmentKey, *state.pipeline.fragmentShader, bindings, fragmentSpecialization_);
  }
}

bool DrawRoutines::suit(const DrawState& state, const shader::Bindings& bindings) const {
  return vertexSpecialization_ == specializationOf(*state.pipeline.vertexShader, bindings) &&
         fragmentSpecialization_ == fragmentSpecializationOf(state, bindings);
}

const shader::Routine& DrawRoutines::mixedFragments(const DrawState& state, const shader::Bindings& bindings) const {
  std::call_once(mixedBuilt_, [&] {
    FragmentKey key = state.fragmentKey;
    key.mixed = VK_TRUE;
    mixedFragments_ = fragmentRoutine(key, *state.pipeline.fragmentShader, bindings, fragmentSpecialization_);
  });
  return *mixedFragments_;
}

VertexSources::VertexSources(const DrawState& state, const VertexBuffers& buffers)
    : indices(buffers.indices), indexBytes(buffers.indexBytes) {
  const VertexInputState& input = state.pipeline.vertexInput;
  for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
    if (state.vertexKey.formats[location] == VK_FORMAT_UNDEFINED) continue;
    const VertexAttribute& attribute = input.attributes[location];
    attributes[location] = sourceOf(attribute, input.bindings[attribute.binding], buffers.vertices[attribute.binding]);
  }
}

}  // namespace swivel::raster
