// Barriers and events. A queue finishes each command before it starts the next, except for the draws of a pass, and
// images have one layout; so most barriers have nothing to do.
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/commands/recording_state.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

class Event : public Object {
 public:
  void set(Monitor& monitor, bool value) {
    monitor.update([&] { signaled = value; });
  }

  // Guarded by the device's monitor.
  bool signaled = false;
};

namespace {

void recordBarrier(CommandBuffer& commands) {
  if (commands.state().inPass) commands.record([](Executor& executor) { executor.flush(); });
}

void recordSet(CommandBuffer& commands, Event& event, bool value) {
  commands.record([&event, value](Executor& executor) { event.set(executor.monitor(), value); });
}

void recordWait(CommandBuffer& commands, std::span<const VkEvent> events) {
  for (VkEvent handle : events) {
    commands.record([event = objectOf(handle)](Executor& executor) {
      if (!executor.monitor().waitOnQueue([&] { return event->signaled; })) throw Failure{VK_ERROR_DEVICE_LOST};
    });
  }
  recordBarrier(commands);
}

}  // namespace

void CmdPipelineBarrier2(CommandBuffer& commands, const VkDependencyInfo& info) {
  recordBarrier(commands);
  recordTransitionPoison(commands, info);
}

void CmdPipelineBarrier(CommandBuffer& commands, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags,
                        std::span<const VkMemoryBarrier>, std::span<const VkBufferMemoryBarrier>,
                        std::span<const VkImageMemoryBarrier> images) {
  recordBarrier(commands);
  recordTransitionPoison(commands, images);
}

void CmdWaitEvents2(CommandBuffer& commands, std::span<const VkEvent> events, std::span<const VkDependencyInfo> infos) {
  recordWait(commands, events);
  for (const VkDependencyInfo& info : infos) recordTransitionPoison(commands, info);
}

void CmdWaitEvents(CommandBuffer& commands, std::span<const VkEvent> events, VkPipelineStageFlags, VkPipelineStageFlags,
                   std::span<const VkMemoryBarrier>, std::span<const VkBufferMemoryBarrier>,
                   std::span<const VkImageMemoryBarrier> images) {
  recordWait(commands, events);
  recordTransitionPoison(commands, images);
}

void CmdSetEvent2(CommandBuffer& commands, Event& event, const VkDependencyInfo&) { recordSet(commands, event, true); }
void CmdSetEvent(CommandBuffer& commands, Event& event, VkPipelineStageFlags) { recordSet(commands, event, true); }
void CmdResetEvent2(CommandBuffer& commands, Event& event, VkPipelineStageFlags2) { recordSet(commands, event, false); }
void CmdResetEvent(CommandBuffer& commands, Event& event, VkPipelineStageFlags) { recordSet(commands, event, false); }

VkResult CreateEvent(Device& device, const VkEventCreateInfo&, const VkAllocationCallbacks* allocator, VkEvent& event) {
  return create(device, allocator, event);
}

void DestroyEvent(Device&, Event* event, const VkAllocationCallbacks*) { destroy(event); }

VkResult SetEvent(Device& device, Event& event) {
  event.set(device.monitor(), true);
  device.monitor().settleQueues();
  return VK_SUCCESS;
}

VkResult ResetEvent(Device& device, Event& event) {
  event.set(device.monitor(), false);
  return VK_SUCCESS;
}

VkResult GetEventStatus(Device& device, Event& event) {
  const VkResult result = device.monitor().waitUntil([&] { return event.signaled; }, 0);
  return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_TIMEOUT ? VK_EVENT_RESET : result;
}

}  // namespace swivel::icd
