#pragma once

#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::render {

// The states of Vulkan 1.3 that the device can set by commands.
std::vector<VkDynamicState> coreDynamicStates(const client::Device& device);

// Takes the values of a pipeline's dynamic states, to set them by commands. It leaves other values behind, so that a
// driver that ignored the commands would draw something else.
class DynamicState {
 public:
  using Setter = std::function<void(VkCommandBuffer)>;

  DynamicState() = default;
  // `info` has a blend for each attachment, and its sample count. Throws Unsupported.
  DynamicState(const client::Device& device, client::GraphicsPipelineInfo& info);

  void record(VkCommandBuffer commands) const;

 private:
  std::vector<Setter> setters_;
};

}  // namespace swivel::render
