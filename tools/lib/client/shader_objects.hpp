// VK_EXT_shader_object.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "tools/lib/client/device.hpp"
#include "tools/lib/client/later.hpp"

namespace swivel::client {

Owned<VkShaderEXT> createShader(const Device& device, const VkShaderCreateInfoEXT& info);

// Stands in for a graphics pipeline: unlinked shaders, and the commands that set its state. Sample shading has no
// command, and is lost.
class ShaderObjects {
 public:
  static constexpr std::array kStages = {VK_SHADER_STAGE_VERTEX_BIT,
                                         VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                         VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
                                         VK_SHADER_STAGE_GEOMETRY_BIT,
                                         VK_SHADER_STAGE_TASK_BIT_EXT,
                                         VK_SHADER_STAGE_MESH_BIT_EXT,
                                         VK_SHADER_STAGE_FRAGMENT_BIT};
  // For each of kStages. Empty for an absent one.
  using Code = std::array<std::span<const uint32_t>, kStages.size()>;

  // `layout` describes whole.layout. The stages share the first one's specialisation constants.
  ShaderObjects(const Device& device, const VkGraphicsPipelineCreateInfo& whole, const Code& code,
                const VkPipelineLayoutCreateInfo& layout);

  // Null for an absent stage.
  VkShaderEXT shader(VkShaderStageFlagBits stage) const {
    return shaders_[std::ranges::find(kStages, stage) - kStages.begin()];
  }
  // Binds every stage, and sets all state.
  void bind(VkCommandBuffer commands) const;

 private:
  std::array<Owned<VkShaderEXT>, kStages.size()> shaders_;
  std::vector<DeferredCommand> commands_;
};

}  // namespace swivel::client
