// Commands that keep their arguments until they are recorded.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <vector>

namespace swivel::client {

using DeferredCommand = std::function<void(VkCommandBuffer)>;

// A vector stands for its data.
template <typename T>
T commandArgument(T value) {
  return value;
}
template <typename T>
const T* commandArgument(const std::vector<T>& values) {
  return values.data();
}

template <typename Command, typename... Arguments>
DeferredCommand later(Command command, Arguments... arguments) {
  return [=](VkCommandBuffer commands) { command(commands, commandArgument(arguments)...); };
}

}  // namespace swivel::client
