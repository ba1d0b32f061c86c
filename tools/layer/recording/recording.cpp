#include "tools/layer/recording/recording.hpp"

#include <fmt/core.h>

#include "dump/process_dump.hpp"
#include "tools/layer/objects/descriptors.hpp"

namespace swivel::layer {
namespace {

std::shared_ptr<Recording> recordingOf(VkCommandBuffer handle) {
  return deviceOf(handle).commandBuffers.find(handle)->recording;
}

VKAPI_ATTR VkResult VKAPI_CALL AllocateCommandBuffers(VkDevice handle, const VkCommandBufferAllocateInfo* info,
                                                      VkCommandBuffer* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.AllocateCommandBuffers(handle, info, made);
  for (uint32_t index = 0; result == VK_SUCCESS && index < info->commandBufferCount; ++index) {
    device.commandBuffers.add(made[index], std::make_shared<CommandBuffer>(CommandBuffer{info->commandPool}));
  }
  return result;
}

VKAPI_ATTR void VKAPI_CALL FreeCommandBuffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                              const VkCommandBuffer* freed) {
  Device& device = deviceOf(handle);
  for (VkCommandBuffer each : std::span(freed, count)) device.commandBuffers.remove(each);
  device.vk.FreeCommandBuffers(handle, pool, count, freed);
}

VKAPI_ATTR void VKAPI_CALL DestroyCommandPool(VkDevice handle, VkCommandPool pool,
                                              const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  device.commandBuffers.removeIf([&](const CommandBuffer& each) { return each.pool == pool; });
  device.vk.DestroyCommandPool(handle, pool, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.BeginCommandBuffer(handle, info);
  device.commandBuffers.find(handle)->recording = dump::isDumping() ? std::make_shared<Recording>() : nullptr;
  return result;
}

VKAPI_ATTR void VKAPI_CALL CmdExecuteCommands(VkCommandBuffer handle, uint32_t count,
                                              const VkCommandBuffer* secondaries) {
  deviceOf(handle).vk.CmdExecuteCommands(handle, count, secondaries);
  const std::shared_ptr<Recording> recording = recordingOf(handle);
  for (VkCommandBuffer each : std::span(secondaries, count)) {
    const std::shared_ptr<const Recording> secondary = recordingOf(each);
    if (!recording || !secondary) return;
    recording->commands.insert(recording->commands.end(), secondary->commands.begin(), secondary->commands.end());
    recording->kept.insert(secondary);
    if (recording->obstacle.empty()) recording->obstacle = secondary->obstacle;
  }
}

// Only the template says how large the data is, so the layer keeps the writes that it stands for.
void keepPush(VkCommandBuffer handle, VkDescriptorUpdateTemplate pushed, VkPipelineLayout layout, uint32_t set,
              const void* data) {
  const std::shared_ptr<const DescriptorTemplate> found = deviceOf(handle).templates.find(pushed);
  Arena arena;
  const std::vector<VkWriteDescriptorSet> writes = found->writesOf(data, arena);
  keep(handle, Id::PushDescriptorSet, [&](Arena& kept) -> const void* {
    if (!arena.refused().empty()) kept.refuse(arena.refused());
    const cmd::PushDescriptorSet push{found->bindPoint, layout, set, uint32_t(writes.size()), writes.data()};
    return kept.copy(&push);
  });
}

VKAPI_ATTR void VKAPI_CALL CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle, VkDescriptorUpdateTemplate pushed,
                                                            VkPipelineLayout layout, uint32_t set, const void* data) {
  keepPush(handle, pushed, layout, set, data);
  deviceOf(handle).vk.CmdPushDescriptorSetWithTemplate(handle, pushed, layout, set, data);
}

VKAPI_ATTR void VKAPI_CALL CmdPushDescriptorSetWithTemplate2(VkCommandBuffer handle,
                                                             const VkPushDescriptorSetWithTemplateInfo* info) {
  keepPush(handle, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
  deviceOf(handle).vk.CmdPushDescriptorSetWithTemplate2(handle, info);
}

}  // namespace

void keep(VkCommandBuffer commands, Id id, FunctionRef<const void*(Arena&)> copy) {
  const std::shared_ptr<Recording> recording = recordingOf(commands);
  if (!recording || !recording->obstacle.empty()) return;
  Arena& arena = recording->arena;
  recording->commands.push_back({id, copy(arena)});
  for (VkPipelineLayout layout : arena.takeLayouts())
    recording->kept.insert(deviceOf(commands).pipelineLayouts.find(layout));
  if (arena.refused().empty()) return;
  recording->obstacle = fmt::format("the layer cannot copy {} in {}", arena.refused(), nameOf(id));
}

Hooks commandBufferHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(AllocateCommandBuffers),
                                SWIVEL_HOOK(FreeCommandBuffers),
                                SWIVEL_HOOK(DestroyCommandPool),
                                SWIVEL_HOOK(BeginCommandBuffer),
                                SWIVEL_HOOK(CmdExecuteCommands),
                                SWIVEL_HOOK(CmdPushDescriptorSetWithTemplate),
                                SWIVEL_HOOK(CmdPushDescriptorSetWithTemplate2)};
  return kHooks;
}

}  // namespace swivel::layer
