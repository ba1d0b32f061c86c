#include "icd/inspect/labels.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {

using Action = cmd::Label::Action;

void Labels::apply(const cmd::Label& label) {
  const Action action = label.action == cmd::Label::Action::Begin ? Action::Begin
                        : label.action == cmd::Label::Action::End ? Action::End
                                                                  : Action::Insert;
  dump::Labels::apply(action, label.ofQueue, label.text);
}

namespace {

void record(CommandBuffer& commands, Action action, const char* name = nullptr, bool ofQueue = false) {
  if (!isInspected()) return;
  const std::span<const char> text = commands.keep(std::span<const char>(std::string_view(name ? name : "")));
  commands.record(cmd::Label{action, ofQueue, {text.data(), text.size()}});
}

// A queue's label is ordered with the submissions, so it gets a command buffer of its own.
void submit(Queue& queue, Action action, const char* name = nullptr) {
  if (!isInspected()) return;
  const auto commands = std::make_shared<CommandBuffer>(queue.device(), VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  record(*commands, action, name, true);
  // The task only keeps the command buffer alive.
  queue.submit({.commandBuffers = {commands.get()}, .task = [commands] {}});
}

}  // namespace

void CmdBeginDebugUtilsLabelEXT(CommandBuffer& commands, const VkDebugUtilsLabelEXT& label) {
  record(commands, Action::Begin, label.pLabelName);
}

void CmdEndDebugUtilsLabelEXT(CommandBuffer& commands) { record(commands, Action::End); }

void CmdInsertDebugUtilsLabelEXT(CommandBuffer& commands, const VkDebugUtilsLabelEXT& label) {
  record(commands, Action::Insert, label.pLabelName);
}

void CmdDebugMarkerBeginEXT(CommandBuffer& commands, const VkDebugMarkerMarkerInfoEXT& marker) {
  record(commands, Action::Begin, marker.pMarkerName);
}

void CmdDebugMarkerEndEXT(CommandBuffer& commands) { record(commands, Action::End); }

void CmdDebugMarkerInsertEXT(CommandBuffer& commands, const VkDebugMarkerMarkerInfoEXT& marker) {
  record(commands, Action::Insert, marker.pMarkerName);
}

void QueueBeginDebugUtilsLabelEXT(Queue& queue, const VkDebugUtilsLabelEXT& label) {
  submit(queue, Action::Begin, label.pLabelName);
}

void QueueEndDebugUtilsLabelEXT(Queue& queue) { submit(queue, Action::End); }

void QueueInsertDebugUtilsLabelEXT(Queue& queue, const VkDebugUtilsLabelEXT& label) {
  submit(queue, Action::Insert, label.pLabelName);
}

}  // namespace swivel::icd
