// What a trace calls a module's values and instructions.
#pragma once

#include <mutex>

#include "shader/shader.hpp"
#include "shader/spirv/source_map.hpp"

namespace swivel::shader::tracing {

// The source's names and lines, and the disassembly that a dump has.
class Listing {
 public:
  explicit Listing(spirv::Words source);

  const spirv::Names& names() const { return map_.names(); }
  // Its name in the source, or else in the disassembly.
  std::string nameOf(spirv::Id id) const;
  std::optional<spirv::SourceLine> lineOf(spirv::Site site) const { return map_.lineOf(map_.indexOf(site)); }
  // As the disassembly spells them, without the result and its type. Ids start with '%'.
  std::span<const std::string> operandsOf(spirv::Site site) const { return operands_[map_.indexOf(site)]; }

 private:
  void addLine(size_t index, std::string_view line);

  spirv::SourceMap map_;
  std::vector<std::vector<std::string>> operands_;
  std::map<spirv::Id, std::string> disassembledNames_;
};

// Keeps a shader's source, since few shaders ever need their Listing. Safe to use from many threads.
class TracedSource {
 public:
  explicit TracedSource(const ShaderSource& source);

  const Listing& listing() const;

  const std::string entryPoint;
  const std::string moduleName;

 private:
  std::vector<uint32_t> words_;
  mutable std::once_flag listed_;
  mutable std::optional<Listing> listing_;
};

}  // namespace swivel::shader::tracing
