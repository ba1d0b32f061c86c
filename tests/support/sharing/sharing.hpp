// Memory, semaphores and fences as opaque file descriptors.
#pragma once

#include <span>

#include "tools/lib/client/device.hpp"

namespace swivel::test {

enum class SemaphoreType : uint8_t { Binary, Timeline };

// One semaphore to wait for and one to signal, with their values. Each handle may be null.
struct Submit {
  VkSemaphore wait = VK_NULL_HANDLE;
  uint64_t waitValue = 0;
  VkCommandBuffer commands = VK_NULL_HANDLE;
  VkSemaphore signal = VK_NULL_HANDLE;
  uint64_t signalValue = 0;
  VkFence fence = VK_NULL_HANDLE;
};

class SharingDevice : public client::Device {
 public:
  explicit SharingDevice(const std::string& manifest);

  client::Owned<VkSemaphore> semaphore(SemaphoreType type, bool isExportable) const;
  client::Owned<VkFence> fence(bool isExportable) const;
  client::Owned<VkDeviceMemory> exportableMemory(VkDeviceSize size) const;

  // These throw client::VulkanError.
  int descriptorOf(VkSemaphore semaphore) const;
  int descriptorOf(VkFence fence) const;
  int descriptorOf(VkDeviceMemory memory) const;
  void importInto(VkSemaphore semaphore, int descriptor, bool isTemporary = false) const;
  void importInto(VkFence fence, int descriptor, bool isTemporary = false) const;
  client::Owned<VkSemaphore> importSemaphore(SemaphoreType type, int descriptor) const;
  client::Owned<VkFence> importFence(int descriptor) const;
  client::Owned<VkDeviceMemory> importMemory(int descriptor, VkDeviceSize size) const;

  uint32_t* wordsOf(VkDeviceMemory memory) const;
  // For transfers, over the start of the memory.
  client::Owned<VkBuffer> bufferIn(VkDeviceMemory memory, VkDeviceSize size) const;

  void submit(const Submit& what) const;
  void signal(VkSemaphore timeline, uint64_t value) const;
  // For any of them.
  VkResult wait(const std::vector<VkSemaphore>& timelines, uint64_t value, uint64_t timeout) const;
};

}  // namespace swivel::test
