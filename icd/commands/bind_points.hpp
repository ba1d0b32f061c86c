#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::icd {

inline constexpr VkShaderStageFlags kGraphicsStages =
    VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;

// The 2 forms of the binding commands name stages, and act on every bind point that has one of them.
void forEachBindPoint(VkShaderStageFlags stages, const auto& visit) {
  if (stages & kGraphicsStages) visit(VK_PIPELINE_BIND_POINT_GRAPHICS);
  if (stages & VK_SHADER_STAGE_COMPUTE_BIT) visit(VK_PIPELINE_BIND_POINT_COMPUTE);
}

}  // namespace swivel::icd
