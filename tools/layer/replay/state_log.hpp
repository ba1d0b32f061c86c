#pragma once

#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// The commands that give a new command buffer the state of an old one. It drops each that a later one makes needless.
class StateLog {
 public:
  // False if the command sets no state.
  bool add(const Command& command);
  void replay(const DeviceTable& vk, VkCommandBuffer commands) const;

 private:
  uint64_t count_ = 0;
  std::map<uint64_t, Command> inOrder_;
  std::map<std::vector<uint64_t>, uint64_t> latest_;
};

}  // namespace swivel::layer
