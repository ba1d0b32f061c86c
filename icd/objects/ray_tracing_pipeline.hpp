#pragma once

#include "base/function_ref.hpp"
#include "icd/handles.hpp"
#include "shader/raytracing/pipeline.hpp"

namespace swivel::icd {

// The groups of `info` and of its libraries. `load` gives the shader of one of its own stages, by index.
std::shared_ptr<const shader::raytracing::Pipeline> readShaderGroups(const VkRayTracingPipelineCreateInfoKHR& info,
                                                                     VkPipelineCreateFlags2 flags,
                                                                     FunctionRef<shader::ShaderPtr(uint32_t)> load);

}  // namespace swivel::icd
