#include "tools/layer/replay/state_log.hpp"

namespace swivel::layer {
namespace {

void addWrites(std::vector<uint64_t>& part, const auto& push) {
  for (const auto& each : std::span(push.pDescriptorWrites, push.descriptorWriteCount)) {
    part.insert(part.end(), {each.dstBinding, each.dstArrayElement, each.descriptorCount});
  }
}

}  // namespace

bool StateLog::add(const Command& command) {
  std::vector<uint64_t> part = stateSetBy(command);
  if (part.empty()) return false;
  switch (command.id) {
    case Id::PushDescriptorSet: addWrites(part, command.as<cmd::PushDescriptorSet>()); break;
    case Id::PushDescriptorSet2: addWrites(part, *command.as<cmd::PushDescriptorSet2>().pPushDescriptorSetInfo); break;
    case Id::BindShadersEXT: {
      const auto& bind = command.as<cmd::BindShadersEXT>();
      part.insert(part.end(), bind.pStages, bind.pStages + bind.stageCount);
      break;
    }
    case Id::PushDataEXT: {
      const VkPushDataInfoEXT& push = *command.as<cmd::PushDataEXT>().pPushDataInfo;
      part.insert(part.end(), {push.offset, push.data.size});
      break;
    }
    // Offsets that are set later are valid only with these buffers bound.
    case Id::BindDescriptorBuffersEXT: part.push_back(count_); break;
    default: break;
  }
  uint64_t& latest = latest_[part];
  inOrder_.erase(latest);
  latest = ++count_;
  inOrder_.emplace(latest, command);
  return true;
}

void StateLog::replay(const DeviceTable& vk, VkCommandBuffer commands) const {
  for (const auto& [order, command] : inOrder_) record(command, vk, commands);
}

}  // namespace swivel::layer
