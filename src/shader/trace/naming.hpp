// Names operands and the places that pointers lead to, in the source's terms.
#pragma once

#include "shader/spirv/pointers.hpp"
#include "shader/trace/listing.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader::tracing {

class Naming {
 public:
  Naming(const spirv::Module& module, const Listing& listing) : module_(module), listing_(listing) {}

  // Takes each instruction once it is lowered.
  void note(const spirv::Operation& operation);
  void noteArgument(spirv::Id parameter, spirv::Id argument);

  // A constant goes by its value, and an unnamed load by its place, such as "lights[i].color".
  std::string spell(spirv::Id id) const;
  // Those from number `first` on, with commas between.
  std::string spellOperands(const spirv::Instruction& instruction, size_t first = 0) const;
  // The place that an access's first operand points to, such as "lights[2].color", and where in memory that is.
  texture::probe::Fields describePlace(const spirv::Operation& access, const spirv::Type& accessed) const;

 private:
  struct Path {
    void append(const std::string& text);

    // Zero if it is not known.
    spirv::Id variable = 0;
    std::string spelling;
    // The same, with a placeholder for each of `indices`.
    std::string pattern;
    std::vector<ir::UInt> indices;
  };

  Path pathOf(spirv::Id id) const;
  Path follow(const spirv::Operation& operation, spirv::AccessChain chain) const;
  void addMember(Path& path, const spirv::Type& type, uint32_t member, bool isOutermost) const;
  void addIndex(Path& path, const spirv::Operation& operation, size_t operand, bool isComponent) const;

  const spirv::Module& module_;
  const Listing& listing_;
  std::map<spirv::Id, Path> paths_;
};

}  // namespace swivel::shader::tracing
