#pragma once

#include "icd/commands/draw_checks.hpp"
#include "icd/object.hpp"

namespace swivel::shader::raytracing {
class Pipeline;
}

namespace swivel::icd {

class StageLoader;

// The parts of a graphics pipeline that a library may hold.
using Subsets = VkGraphicsPipelineLibraryFlagsEXT;
namespace subset {
inline constexpr Subsets kVertexInput = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
                         kPreRasterization = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                         kFragmentShader = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
                         kFragmentOutput = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
inline constexpr Subsets kAll = kVertexInput | kPreRasterization | kFragmentShader | kFragmentOutput;
}  // namespace subset

// A compute shader, graphics shaders and state groups, or the shader groups of ray tracing. Linking merges those of
// libraries, and compiles nothing.
class Pipeline : public Object {
 public:
  Pipeline(const VkGraphicsPipelineCreateInfo& info, StageLoader& stages);
  Pipeline(const VkComputePipelineCreateInfo& info, StageLoader& stages);
  Pipeline(const VkRayTracingPipelineCreateInfoKHR& info, StageLoader& stages);

  VkPipelineBindPoint bindPoint() const {
    if (shaderGroups_) return VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR;
    return computeShader_ ? VK_PIPELINE_BIND_POINT_COMPUTE : VK_PIPELINE_BIND_POINT_GRAPHICS;
  }
  bool isLibrary() const { return isLibrary_; }
  const raster::PartialState& state() const { return state_; }
  const shader::Shader& computeShader() const { return *computeShader_; }
  // Null in any other kind of pipeline.
  const shader::raytracing::Pipeline* shaderGroups() const { return shaderGroups_.get(); }
  const PipelineNeeds& needs() const { return needs_; }

 private:
  raster::PartialState state_;
  std::shared_ptr<const shader::Shader> computeShader_;
  std::shared_ptr<const shader::raytracing::Pipeline> shaderGroups_;
  PipelineNeeds needs_;
  bool isLibrary_ = false;
};

// Adds `subsets` of `info` to `state`, all but their shaders. The fragment subsets are ignored if `state` always
// discards its primitives.
void readFixedFunctionState(raster::PartialState& state, const VkGraphicsPipelineCreateInfo& info, Subsets subsets);

}  // namespace swivel::icd
