#include "icd/inspect/shader_writes.hpp"

#include <algorithm>

#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_layout.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::icd {
namespace {

// The view's first level. Only VK_AMD_shader_image_load_store_lod reaches the others.
image::Surface surfaceOf(const texture::ImageView& view) {
  return {.data = view.data,
          .format = view.key.format,
          .width = view.extent[0][0],
          .height = view.extent[1][0],
          .slices = view.extent[2][0],
          .samples = view.sampleCount,
          .blockBytes = image::formatInfo(view.key.format).blockBytes,
          .rowPitch = view.rowPitch[0],
          .samplePitch = view.samplePitch,
          .slicePitch = view.slicePitch[0]};
}

}  // namespace

std::string ShaderWrites::newName(const char* kind, const std::byte* data, size_t size) {
  return named_.emplace(data, size).second ? kind + std::to_string(named_.size() - 1) : "";
}

void ShaderWrites::addBytes(const char* kind, dump::Output output, std::span<const std::byte> bytes) {
  if (bytes.empty()) return;
  output.name = newName(kind, bytes.data(), bytes.size());
  if (!output.name.empty()) dump::addBytes(captures_, std::move(output), bytes);
}

void ShaderWrites::addDescriptor(const DumpedShader::Binding& binding, uint32_t element,
                                 const texture::Bindings& bindings) {
  const auto& [place, layout] = binding;
  const size_t offset = layout.offset + size_t{element} * texture::kDescriptorBytes;
  if (offset + texture::kDescriptorBytes > bindings.setBytes[place.set]) return;
  const std::byte* descriptor = bindings.sets[place.set] + offset;
  dump::Output output{.descriptor = dump::Descriptor{place.set, place.binding, element}};
  if (place.isBuffer) {
    const auto buffer = readAs<texture::BufferDescriptor>(descriptor);
    const uint32_t moved = isDynamic(layout.type) ? bindings.dynamicOffsets[layout.dynamicIndex + element] : 0;
    if (buffer.size != 0) addBytes("storage", output, {buffer.data + moved, buffer.size});
    return;
  }
  const texture::ImageView* view = readAs<texture::ImageDescriptor>(descriptor).view.object;
  if (!view || view->key.format == VK_FORMAT_UNDEFINED) return;
  const image::Surface surface = surfaceOf(*view);
  if (view->key.isBuffer)
    return addBytes("storage", output, {surface.data, size_t{surface.width} * surface.blockBytes});
  output.name = newName("storage", surface.data, surface.slices * surface.slicePitch);
  output.region = {0, 0, int32_t(surface.width), int32_t(surface.height)};
  if (output.name.empty()) return;
  for (uint32_t layer = 0; layer < surface.slices; ++layer) dump::addLayer(captures_, output, surface, layer);
}

void ShaderWrites::add(const shader::Shader& shader, const texture::Bindings& bindings) {
  const DumpedShader dumped = dumpShader(shader);
  if (std::ranges::count(shaders_, dumped.files) == 0) shaders_.push_back(dumped.files);
  for (const DumpedShader::Binding& binding : dumped.writable) {
    // Such a binding may point at objects that have been destroyed.
    if (binding.layout.partiallyBound) continue;
    for (uint32_t element = 0; element < binding.layout.count; ++element) addDescriptor(binding, element, bindings);
  }
}

void ShaderWrites::add(const raster::PipelineState& state, const texture::Bindings& bindings,
                       const raster::FeedbackBuffers* feedback) {
  for (const shader::ShaderPtr& shader :
       {state.vertexShader, state.controlShader, state.evaluationShader, state.geometryShader, state.fragmentShader}) {
    if (shader) add(*shader, bindings);
  }
  if (!feedback) return;
  for (const raster::FeedbackBuffer& buffer : *feedback) addBytes("feedback", {}, {buffer.data, buffer.size});
}

void ShaderWrites::dump(dump::Entry entry, dump::Captures captures) const {
  entry.shaders = shaders_;
  captures.insert(captures.end(), captures_.begin(), captures_.end());
  dumpEntry(entry, captures);
}

}  // namespace swivel::icd
