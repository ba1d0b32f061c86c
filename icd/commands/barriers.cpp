// Barriers and events. The original commands are recorded as their 2 forms.
#include "icd/commands/command_buffer.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/sync/event.hpp"

namespace swivel::icd {
namespace {

using Dependency = cmd::Barrier::Dependency;

// `original` has the stages of an original command, whose barriers have none of their own.
template <typename Barrier>
Dependency dependencyOf(const Barrier& barrier, const Scopes& original) {
  Dependency dependency{{original.srcStages, barrier.srcAccessMask, original.dstStages, barrier.dstAccessMask}};
  if constexpr (requires { barrier.srcStageMask; }) dependency.scopes = scopesOf(barrier);
  if constexpr (requires { barrier.srcQueueFamilyIndex; }) {
    dependency.srcQueueFamily = barrier.srcQueueFamilyIndex;
    dependency.dstQueueFamily = barrier.dstQueueFamilyIndex;
  }
  if constexpr (requires { barrier.buffer; }) {
    if (barrier.buffer) dependency.bytes = objectOf(barrier.buffer)->clamped(barrier.offset, barrier.size);
  }
  if constexpr (requires { barrier.image; }) {
    dependency.image = objectOf(barrier.image);
    dependency.range = barrier.subresourceRange;
    dependency.oldLayout = barrier.oldLayout;
    dependency.newLayout = barrier.newLayout;
  }
  return dependency;
}

template <typename... Barriers>
void recordBarrier(CommandBuffer& commands, std::span<const VkEvent> events, const Scopes& original,
                   std::span<const Barriers>... lists) {
  const size_t count = (lists.size() + ...);
  // Without any barrier, an original command is still an execution dependency.
  const std::span<Dependency> dependencies = commands.arena().makeArray<Dependency>(std::max<size_t>(count, 1));
  dependencies[0].scopes = original;
  size_t next = 0;
  const auto add = [&](auto list) {
    for (const auto& barrier : list) dependencies[next++] = dependencyOf(barrier, original);
  };
  (add(lists), ...);
  commands.record(cmd::Barrier{commands.keep(events), dependencies});
}

// Calls `function` with the three lists of barriers.
void withBarriers(const VkDependencyInfo& info, auto function) {
  function(std::span(info.pMemoryBarriers, info.memoryBarrierCount),
           std::span(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount),
           std::span(info.pImageMemoryBarriers, info.imageMemoryBarrierCount));
}

}  // namespace

void CmdPipelineBarrier2(CommandBuffer& commands, const VkDependencyInfo& info) {
  withBarriers(info, [&](auto... lists) { recordBarrier(commands, {}, {}, lists...); });
}

void CmdPipelineBarrier(CommandBuffer& commands, VkPipelineStageFlags from, VkPipelineStageFlags to, VkDependencyFlags,
                        std::span<const VkMemoryBarrier> memory, std::span<const VkBufferMemoryBarrier> buffers,
                        std::span<const VkImageMemoryBarrier> images) {
  recordBarrier(commands, {}, {.srcStages = from, .dstStages = to}, memory, buffers, images);
}

void CmdWaitEvents2(CommandBuffer& commands, std::span<const VkEvent> events, std::span<const VkDependencyInfo> infos) {
  for (size_t index = 0; index < events.size(); ++index) {
    withBarriers(infos[index], [&](auto... lists) { recordBarrier(commands, events.subspan(index, 1), {}, lists...); });
  }
}

void CmdWaitEvents(CommandBuffer& commands, std::span<const VkEvent> events, VkPipelineStageFlags from,
                   VkPipelineStageFlags to, std::span<const VkMemoryBarrier> memory,
                   std::span<const VkBufferMemoryBarrier> buffers, std::span<const VkImageMemoryBarrier> images) {
  recordBarrier(commands, events, {.srcStages = from, .dstStages = to}, memory, buffers, images);
}

// The wait repeats the barriers, so they are recorded there.
void CmdSetEvent2(CommandBuffer& commands, Event& event, const VkDependencyInfo& info) {
  VkPipelineStageFlags2 stages = 0;
  const auto add = [&](auto list) {
    for (const auto& barrier : list) stages |= barrier.srcStageMask;
  };
  withBarriers(info, [&](auto... lists) { (add(lists), ...); });
  commands.record(cmd::SetEvent{&event, stages, true});
}

void CmdSetEvent(CommandBuffer& commands, Event& event, VkPipelineStageFlags stages) {
  commands.record(cmd::SetEvent{&event, stages, true});
}

void CmdResetEvent2(CommandBuffer& commands, Event& event, VkPipelineStageFlags2 stages) {
  commands.record(cmd::SetEvent{&event, stages, false});
}

void CmdResetEvent(CommandBuffer& commands, Event& event, VkPipelineStageFlags stages) {
  CmdResetEvent2(commands, event, stages);
}

SWIVEL_CREATE_AND_DESTROY(Event)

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
  if (result == VK_SUCCESS) checkHostWait(event);
  return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_TIMEOUT ? VK_EVENT_RESET : result;
}

}  // namespace swivel::icd
