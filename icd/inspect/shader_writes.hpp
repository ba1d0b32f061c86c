// What shaders write besides attachments.
#pragma once

#include <set>

#include "icd/inspect/process_dump.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

// Gathers the shaders of a dispatch, a draw or a pass, and all the memory that they can write, each once.
class ShaderWrites {
 public:
  void add(const shader::Shader& shader, const texture::Bindings& bindings);
  void add(const raster::PipelineState& state, const texture::Bindings& bindings,
           const raster::FeedbackBuffers* feedback);
  // Dumps the entry with these shaders, and with these writes after `captures`.
  void dump(dump::Entry entry, dump::Captures captures = {}) const;

 private:
  void addDescriptor(const DumpedShader::Binding& binding, uint32_t element, const texture::Bindings& bindings);
  void addBytes(const char* kind, dump::Output output, std::span<const std::byte> bytes);
  // Empty if that memory has a name already.
  std::string newName(const char* kind, const std::byte* data, size_t size);

  std::vector<dump::Shader> shaders_;
  dump::Captures captures_;
  std::set<std::pair<const std::byte*, size_t>> named_;
};

}  // namespace swivel::icd
