#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::icd {

inline constexpr VkShaderStageFlags kGraphicsStages =
    VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;

inline constexpr VkShaderStageFlags kRayTracingStages =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
    VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;

// The 2 forms of the binding commands name stages, and act on every bind point that has one of them.
void forEachBindPoint(VkShaderStageFlags stages, const auto& visit) {
  if (stages & kGraphicsStages) visit(VK_PIPELINE_BIND_POINT_GRAPHICS);
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) visit(VK_PIPELINE_BIND_POINT_COMPUTE);
  if (stages & kRayTracingStages) visit(VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR);
}

}  // namespace swivel::icd
