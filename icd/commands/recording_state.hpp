#pragma once

#include <optional>
#include <span>

#include "icd/commands/commands.hpp"
#include "icd/commands/draw_checks.hpp"
#include "icd/commands/pass_transform.hpp"

namespace swivel::icd {

// What a command needs to know, as it is recorded, about those before it.
struct RecordingState {
  bool inPass = false;
  // The current dynamic rendering instance will be resumed.
  bool suspending = false;
  // Empty in dynamic rendering, in a secondary command buffer, and in a pass whose beginning was invalid.
  std::optional<PassInstance> pass;
  // That of the current pass, or the one that a secondary command buffer inherits.
  std::optional<PassTransform> transform;
  // What vkCmdBeginCustomResolveEXT would begin. Null unless it is due.
  const cmd::BeginPass* customResolve = nullptr;
  // How many levels of secondary command buffers it executes.
  uint32_t nestingLevel = 0;
  DrawChecks checks;
  // Each runs to the end of its memory.
  std::span<const std::span<const std::byte>> descriptorBuffers;
  std::span<const std::byte> pushedForGraphics;
  std::span<const std::byte> pushedForCompute;
  std::span<const std::byte> pushedForRays;

  std::span<const std::byte>& pushedDescriptors(VkPipelineBindPoint point) {
    if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return pushedForRays;
    return point == VK_PIPELINE_BIND_POINT_COMPUTE ? pushedForCompute : pushedForGraphics;
  }
};

}  // namespace swivel::icd
