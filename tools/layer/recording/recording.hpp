// A command buffer's commands, kept so that they can be replayed when it is submitted.
#pragma once

#include <functional>
#include <vector>

#include "tools/layer/device.hpp"
#include "tools/layer/recording/arena.hpp"

namespace swivel::layer {

struct Command {
  template <typename T>
  const T& as() const {
    return *static_cast<const T*>(arguments);
  }

  // Calls visitor(arguments) if it is of one of these kinds, and says whether it is.
  template <typename... Kinds>
  bool visit(const auto& visitor) const {
    return ((id == Kinds::kId && (visitor(as<Kinds>()), true)) || ...);
  }

  Id id;
  const void* arguments;
};

// Records something. It may be called more than once.
using Step = std::function<void(const DeviceTable&, VkCommandBuffer)>;

// These are generated.
const char* nameOf(Id id);
void record(const Command& command, const DeviceTable& vk, VkCommandBuffer commands);
// Commands that give the same values set the same part of a command buffer's state. Empty if it sets none.
std::vector<uint64_t> stateSetBy(const Command& command);

inline Step stepOf(const Command& command) { return std::bind_front(record, command); }

struct Recording {
  Arena arena;
  // Those of a secondary command buffer stand in place of vkCmdExecuteCommands.
  std::vector<Command> commands;
  // What the commands need, but the application may let go of.
  std::set<std::shared_ptr<const void>> kept;
  // Why it cannot be replayed. Empty if it can.
  std::string obstacle;
};

struct CommandBuffer {
  VkCommandPool pool;
  // Null unless the process is being dumped.
  std::shared_ptr<Recording> recording;
};

// Keeps what `copy` makes, if the process is being dumped.
void keep(VkCommandBuffer commands, Id id, FunctionRef<const void*(Arena&)> copy);

template <typename T>
void keep(VkCommandBuffer commands, const T& arguments) {
  keep(commands, T::kId, [&](Arena& arena) -> const void* { return arena.copy(&arguments); });
}

}  // namespace swivel::layer
