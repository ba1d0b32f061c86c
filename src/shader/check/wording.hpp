// Puts a shader's findings into words, with the names and lines of its source.
#pragma once

#include "check/finding.hpp"
#include "shader/shader.hpp"
#include "shader/spirv/source_map.hpp"

namespace swivel::shader::checking {

class Wording {
 public:
  explicit Wording(const ShaderSource& source);

  // `related` is the site that the value reached, or the other access of a race. It may be 0.
  check::Finding findingFor(uint32_t origin, spirv::Site related);
  // A variable is shown by its first read if it `isCulprit`, and otherwise by its last write.
  check::ShaderPlace placeOf(spirv::Site site, bool isCulprit = false);

 private:
  const spirv::SourceMap& map();
  const spirv::Instruction& instructionAt(spirv::Site site) { return map().instructions()[map().indexOf(site)]; }
  spirv::Id variableOf(const spirv::Instruction& instruction);
  std::string nameOfVariable(const spirv::Instruction& instruction);
  size_t indexToShow(spirv::Site site, bool isCulprit);
  std::string describeUse(spirv::Site site);
  std::string subjectOf(uint32_t origin);
  std::string textOf(uint32_t origin, spirv::Site related);

  std::vector<uint32_t> words_;
  VkShaderStageFlagBits stage_;
  std::string entryPoint_;
  std::string moduleName_;
  // Most shaders never need it.
  std::optional<spirv::SourceMap> map_;
};

}  // namespace swivel::shader::checking
