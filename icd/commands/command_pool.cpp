#include "icd/commands/command_buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/pool.hpp"

namespace swivel::icd {

class CommandPool : public Pool<CommandBuffer> {
 public:
  explicit CommandPool(const VkCommandPoolCreateInfo&) {}
};

SWIVEL_CREATE_AND_DESTROY(CommandPool)

VkResult ResetCommandPool(Device&, CommandPool& pool, VkCommandPoolResetFlags flags) {
  for (CommandBuffer* commands : pool.members()) commands->reset(flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
  return VK_SUCCESS;
}

// All memory belongs to the command buffers, so the pool has none to spare.
void TrimCommandPool(Device&, CommandPool&, VkCommandPoolTrimFlags) {}

VkResult AllocateCommandBuffers(Device& device, const VkCommandBufferAllocateInfo& info, VkCommandBuffer* handles) {
  CommandPool& pool = *objectOf(info.commandPool);
  pool.allocate(std::span(handles, info.commandBufferCount),
                [&](size_t) { return construct<CommandBuffer>(pool.allocator, device, info.level); });
  return VK_SUCCESS;
}

void FreeCommandBuffers(Device&, CommandPool& pool, std::span<const VkCommandBuffer> handles) { pool.free(handles); }

}  // namespace swivel::icd
