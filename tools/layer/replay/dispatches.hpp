// Dispatches and ray traces, which run shaders outside any pass.
#pragma once

#include "tools/layer/replay/arguments.hpp"

namespace swivel::layer {

struct Dispatch {
  // In the dump.
  const char* name;
  VkPipelineBindPoint bindPoint;
  bool isEmpty = false;
  // Its width, height and depth, if it is indirect.
  BufferView size;
};

// Empty for any other kind of command.
std::optional<Dispatch> dispatchOf(const Device& device, const Command& command);

bool hasNoGroups(const auto& command) {
  return command.groupCountX == 0 || command.groupCountY == 0 || command.groupCountZ == 0;
}

}  // namespace swivel::layer
