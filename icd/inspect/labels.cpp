#include "icd/inspect/labels.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {

std::vector<std::string> Labels::take() {
  std::vector<std::string> all = ofQueue_;
  all.insert(all.end(), ofCommandBuffers_.begin(), ofCommandBuffers_.end());
  all.insert(all.end(), inserted_.begin(), inserted_.end());
  inserted_.clear();
  return all;
}

namespace {

using Scope = Labels::Scope;

std::string textOf(const VkDebugUtilsLabelEXT& label) { return label.pLabelName ? label.pLabelName : ""; }

void recordOpen(CommandBuffer& commands, Scope scope, const VkDebugUtilsLabelEXT& label) {
  commands.record(
      [scope, text = textOf(label)](Executor& executor) { executor.inspector()->labels().open(scope, text); });
}

void recordClose(CommandBuffer& commands, Scope scope) {
  commands.record([scope](Executor& executor) { executor.inspector()->labels().close(scope); });
}

void recordInsert(CommandBuffer& commands, const VkDebugUtilsLabelEXT& label) {
  commands.record([text = textOf(label)](Executor& executor) { executor.inspector()->labels().insert(text); });
}

// A queue's label takes its turn among the submissions, in a command buffer of its own.
template <typename Record>
void submitLabel(Queue& queue, Record record) {
  struct Keeper : HostTask {
    explicit Keeper(Device& device) : commands(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY) {}
    void run() override {}
    CommandBuffer commands;
  };
  if (!isInspected()) return;
  auto keeper = std::make_unique<Keeper>(queue.device());
  record(keeper->commands);
  queue.submit({.commandBuffers = {&keeper->commands}, .task = std::move(keeper)});
}

}  // namespace

void CmdBeginDebugUtilsLabelEXT(CommandBuffer& commands, const VkDebugUtilsLabelEXT& label) {
  if (isInspected()) recordOpen(commands, Scope::CommandBuffer, label);
}

void CmdEndDebugUtilsLabelEXT(CommandBuffer& commands) {
  if (isInspected()) recordClose(commands, Scope::CommandBuffer);
}

void CmdInsertDebugUtilsLabelEXT(CommandBuffer& commands, const VkDebugUtilsLabelEXT& label) {
  if (isInspected()) recordInsert(commands, label);
}

void QueueBeginDebugUtilsLabelEXT(Queue& queue, const VkDebugUtilsLabelEXT& label) {
  submitLabel(queue, [&](CommandBuffer& commands) { recordOpen(commands, Scope::Queue, label); });
}

void QueueEndDebugUtilsLabelEXT(Queue& queue) {
  submitLabel(queue, [](CommandBuffer& commands) { recordClose(commands, Scope::Queue); });
}

void QueueInsertDebugUtilsLabelEXT(Queue& queue, const VkDebugUtilsLabelEXT& label) {
  submitLabel(queue, [&](CommandBuffer& commands) { recordInsert(commands, label); });
}

}  // namespace swivel::icd
