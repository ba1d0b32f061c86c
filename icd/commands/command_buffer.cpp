#include "icd/commands/command_buffer.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "icd/commands/recording_state.hpp"

namespace swivel::icd {

RecordingState& CommandBuffer::state() {
  if (!state_) state_ = &arena_.make<RecordingState>();
  return *state_;
}

void CommandBuffer::reset(bool releaseMemory) {
  checkReset(*this);
  if (state_) std::destroy_at(state_);
  if (releaseMemory) {
    arena_.release();
  } else {
    arena_.reset();
  }
  first_ = nullptr;
  end_ = &first_;
  state_ = nullptr;
  result_ = VK_SUCCESS;
}

VkResult BeginCommandBuffer(CommandBuffer& commands, const VkCommandBufferBeginInfo& info) {
  commands.reset(false);
  if (commands.isSecondary() && (info.flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT)) {
    commands.state().inPass = true;
    commands.state().transform = inheritedTransform(info, UsageReporter(commands));
  }
  return VK_SUCCESS;
}

VkResult EndCommandBuffer(CommandBuffer& commands) { return commands.result(); }

VkResult ResetCommandBuffer(CommandBuffer& commands, VkCommandBufferResetFlags flags) {
  commands.reset(flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
  return VK_SUCCESS;
}

void CmdExecuteCommands(CommandBuffer& commands, std::span<const VkCommandBuffer> secondaries) {
  for (VkCommandBuffer handle : secondaries) {
    const CommandBuffer* secondary = objectOf(handle);
    if (secondary->result() != VK_SUCCESS) {
      throw InvalidUsage("VUID-vkCmdExecuteCommands-pCommandBuffers-00089",
                         "a secondary command buffer's vkEndCommandBuffer failed; fix the earlier error");
    }
    if (secondary == &commands) {
      throw InvalidUsage("VUID-vkCmdExecuteCommands-pCommandBuffers-00089",
                         "a command buffer cannot execute itself; give one whose recording has ended");
    }
    RecordingState& state = commands.state();
    const RecordingState* inherited = secondary->finalState();
    if (commands.isSecondary()) {
      state.nestingLevel = std::max(state.nestingLevel, (inherited ? inherited->nestingLevel : 0) + 1);
      checkLimit("VUID-vkCmdExecuteCommands-nestedCommandBuffer-09376", "levels of nested command buffers",
                 state.nestingLevel, kMaxNestingLevel);
    }
    if (state.pass || commands.isSecondary()) {
      checkInheritedTransform(state.transform, inherited ? inherited->transform : std::nullopt);
    }
    if (inherited) state.checks.checkSecondary(commands, inherited->checks);
    commands.record(cmd::ExecuteCommands{secondary});
  }
}

}  // namespace swivel::icd
