#pragma once

#include "tools/lib/client/device.hpp"

namespace swivel::client {

// A command buffer that is recording from the start, and may be submitted many times once ended.
class Commands {
 public:
  // With `inheritance` it is a secondary buffer, which continues the render pass named there, if any.
  explicit Commands(const Device& device, const VkCommandBufferInheritanceInfo* inheritance = nullptr);

  operator VkCommandBuffer() const { return handle_; }
  const VkCommandBuffer* address() const { return &handle_; }

  [[nodiscard]] VkResult end() const { return vkEndCommandBuffer(handle_); }
  void submitAndWait() const;

 private:
  VkQueue queue_;
  Owned<VkCommandPool> pool_;
  VkCommandBuffer handle_ = VK_NULL_HANDLE;
};

// Makes every earlier write visible to every later command, and to the host.
void barrier(VkCommandBuffer commands);

}  // namespace swivel::client
