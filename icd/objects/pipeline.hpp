#pragma once

#include "icd/commands/draw_checks.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

class StageLoader;

// A compute shader, or graphics shaders and state groups.
class Pipeline : public Object {
 public:
  Pipeline(const VkGraphicsPipelineCreateInfo& info, StageLoader& stages);
  Pipeline(const VkComputePipelineCreateInfo& info, StageLoader& stages);

  VkPipelineBindPoint bindPoint() const {
    return computeShader_ ? VK_PIPELINE_BIND_POINT_COMPUTE : VK_PIPELINE_BIND_POINT_GRAPHICS;
  }
  const raster::PartialState& state() const { return state_; }
  const shader::Shader& computeShader() const { return *computeShader_; }
  const PipelineNeeds& needs() const { return needs_; }

 private:
  raster::PartialState state_;
  std::shared_ptr<const shader::Shader> computeShader_;
  PipelineNeeds needs_;
};

// Everything but the shaders.
raster::PartialState fixedFunctionStateOf(const VkGraphicsPipelineCreateInfo& info);

}  // namespace swivel::icd
