#pragma once

#include "icd/commands/draw_checks.hpp"
#include "icd/object.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

// One stage, with no state. Stages are matched up at each draw, so linked ones are no different from unlinked ones.
class ShaderObject : public Object {
 public:
  explicit ShaderObject(const VkShaderCreateInfoEXT& info);

  VkShaderStageFlagBits stage() const { return stage_; }
  const shader::ShaderPtr& shader() const { return shader_; }
  const PipelineNeeds& needs() const { return needs_; }
  std::span<const std::byte> binary() const { return binary_; }

 private:
  void compile(const shader::ShaderSource& source, const VkShaderCreateInfoEXT& info);

  VkShaderStageFlagBits stage_;
  shader::ShaderPtr shader_;
  PipelineNeeds needs_;
  std::vector<std::byte> binary_;
};

}  // namespace swivel::icd
