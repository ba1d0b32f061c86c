// Pipeline stages and access types, as "Pipeline Stages" and "Access Types" in the specification relate them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

namespace swivel::check {

using Stages = VkPipelineStageFlags2;

struct Scope {
  Stages stages = 0;
  VkAccessFlags2 access = 0;
  bool operator==(const Scope&) const = default;
};

inline constexpr Scope kEverything{VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                   VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
inline constexpr VkAccessFlags2 kWriteAccess =
    VK_ACCESS_2_MEMORY_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT |
    VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT |
    VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT |
    VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;

// An access scope, with the bits that stand for several stages or types spelt out.
Scope expanded(Scope scope);
// A first and a second synchronisation scope. The first always has TOP_OF_PIPE, and the second BOTTOM_OF_PIPE.
Stages withEarlierStages(Stages stages);
Stages withLaterStages(Stages stages);

// For single stages and types. The names are those that both barrier APIs have.
std::string namesOfStages(Stages stages);
std::string namesOfAccess(VkAccessFlags2 access);

}  // namespace swivel::check
