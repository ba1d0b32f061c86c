#pragma once

#include "icd/commands/draw_checks.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

class StageLoader;

class Pipeline : public Object {
 public:
  Pipeline(const VkGraphicsPipelineCreateInfo& info, StageLoader& stages);
  Pipeline(const VkComputePipelineCreateInfo& info, StageLoader& stages);

  VkPipelineBindPoint bindPoint() const {
    return computeShader_ ? VK_PIPELINE_BIND_POINT_COMPUTE : VK_PIPELINE_BIND_POINT_GRAPHICS;
  }
  // The pipeline's own state, with its dynamic parts taken from `dynamic`.
  raster::PipelineState graphicsState(const raster::PipelineState& dynamic) const;
  const shader::Shader& computeShader() const { return *computeShader_; }
  const PipelineNeeds& needs() const { return needs_; }

 private:
  raster::PipelineState state_;
  std::vector<CopyState> dynamicStates_;
  std::shared_ptr<const shader::Shader> computeShader_;
  PipelineNeeds needs_;
};

bool isDynamic(const VkGraphicsPipelineCreateInfo& pipeline, VkDynamicState state);
// Everything but the shaders.
raster::PipelineState fixedFunctionStateOf(const VkGraphicsPipelineCreateInfo& info);
std::vector<CopyState> dynamicCopiersOf(const VkGraphicsPipelineCreateInfo& info);

}  // namespace swivel::icd
