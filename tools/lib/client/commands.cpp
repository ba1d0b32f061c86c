#include "tools/lib/client/commands.hpp"

namespace swivel::client {
namespace {

bool continuesPass(const VkCommandBufferInheritanceInfo& inheritance) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(inheritance.pNext); link; link = link->pNext) {
    if (link->sType == VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO) return true;
  }
  return inheritance.renderPass != VK_NULL_HANDLE;
}

}  // namespace

Commands::Commands(const Device& device, const VkCommandBufferInheritanceInfo* inheritance)
    : queue_(device.queue()),
      pool_(create(device, vkCreateCommandPool, vkDestroyCommandPool,
                   {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                    .queueFamilyIndex = device.queueFamily()})) {
  const VkCommandBufferAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = pool_,
      .level = inheritance ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY,
      .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device, &allocation, &handle_), "allocate a command buffer");
  VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, .pInheritanceInfo = inheritance};
  if (inheritance && continuesPass(*inheritance)) begin.flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
  check(vkBeginCommandBuffer(handle_, &begin), "begin a command buffer");
}

void Commands::submitAndWait() const {
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &handle_};
  check(vkQueueSubmit(queue_, 1, &info, VK_NULL_HANDLE), "submit commands");
  check(vkQueueWaitIdle(queue_), "wait for the queue");
}

void barrier(VkCommandBuffer commands) {
  const VkMemoryBarrier memory{
      .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr, 0,
                       nullptr);
}

}  // namespace swivel::client
