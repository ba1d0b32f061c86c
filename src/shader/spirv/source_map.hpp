// From a module's ids and instructions to the names and lines of its source.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "shader/spirv/decorations.hpp"

namespace swivel::shader::spirv {

// From OpName, or else from NonSemantic.Shader.DebugInfo. Empty where the module has none. The module is valid apart
// from its names, which the validator never sees.
class Names {
 public:
  explicit Names(Words source);

  std::string of(Id target, uint32_t member = Decorations::kWhole) const;

 private:
  std::map<std::pair<Id, uint32_t>, std::string> names_;
};

struct SourceLine {
  std::string file;
  uint32_t number = 0;
  // Without its indentation. Empty if the module does not hold its source.
  std::string text;
};

// Reads OpLine and NonSemantic.Shader.DebugInfo. Malformed debug instructions are ignored.
class SourceMap {
 public:
  // `source` is the application's module, and has passed validate().
  explicit SourceMap(Words source);

  const Names& names() const { return names_; }
  uint32_t idBound() const { return stripped_[3]; }
  // All but the debug instructions, in order.
  std::span<const Instruction> instructions() const { return instructions_; }
  // The position in instructions() of what Module::siteOf() gave this site for.
  size_t indexOf(Site site) const;
  // Null if nothing defines it.
  const Instruction* definitionOf(Id id) const;
  std::optional<SourceLine> lineOf(size_t index) const;

 private:
  class Reader;
  struct Location {
    // An OpString or a DebugSource.
    Id file = 0;
    uint32_t line = 0;
  };
  struct File {
    std::string name;
    std::string text;
    // Parts of `text`, by number.
    std::map<uint32_t, std::string_view> lines;
  };

  Names names_;
  std::vector<uint32_t> stripped_;
  std::vector<Instruction> instructions_;
  // For each instruction.
  std::vector<Site> starts_;
  std::vector<Location> locations_;
  std::map<Id, File> files_;
};

// Calls visit(line) for each line of `text`, without the white space around it.
void forEachTrimmedLine(std::string_view text, FunctionRef<void(std::string_view)> visit);

}  // namespace swivel::shader::spirv
