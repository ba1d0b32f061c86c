// The layer's own work on one queue: a command buffer, and memory to read results from.
#pragma once

#include <functional>

#include "tools/layer/device.hpp"

namespace swivel::layer {

struct Semaphores {
  void add(VkSemaphore semaphore, uint64_t value) {
    handles.push_back(semaphore);
    values.push_back(value);
  }

  std::vector<VkSemaphore> handles;
  // Ignored for a binary one.
  std::vector<uint64_t> values;
};

struct OwnBuffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
};

// What the device writes here, the host can read after the next submit().
struct Staging {
  VkBuffer buffer;
  VkDeviceSize offset;
  std::byte* data;
};

// Use it under the device's mutex. Everything throws Failure.
class Stream {
 public:
  Stream(Device& device, VkQueue queue, uint32_t family) : device_(device), queue_(queue), family_(family) {}
  Stream(const Stream&) = delete;
  ~Stream();

  Device& device() const { return device_; }
  VkQueue queue() const { return queue_; }
  bool can(VkQueueFlags any) const { return device_.queueFamilies[family_].queueFlags & any; }

  // Begins the command buffer if need be.
  VkCommandBuffer commands();
  // Orders everything before it with everything after it.
  void barrier(std::span<const VkImageMemoryBarrier> images = {});
  // The next submit() waits for these first.
  void waitFor(Semaphores waits) { waits_ = std::move(waits); }
  // Runs what is recorded, or else `others`, and returns once that has finished.
  void submit(const Semaphores& signals = {}, std::span<const VkCommandBuffer> others = {});

  std::shared_ptr<const OwnBuffer> createBuffer(VkDeviceSize size, VkBufferUsageFlags usage,
                                                VkMemoryPropertyFlags required = 0,
                                                VkMemoryPropertyFlags preferred = 0) const;

  // These last until release().
  void keep(const std::shared_ptr<const OwnBuffer>& buffer) {
    temporaries_.emplace_back([buffer] {});
  }
  Staging stage(VkDeviceSize size);
  VkDeviceMemory allocateForDevice(const VkMemoryRequirements& needs);
  template <typename Handle>
  void destroyLater(void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), Handle handle) {
    temporaries_.emplace_back([device = device_.handle, destroy, handle] { destroy(device, handle, nullptr); });
  }
  // Also drops what is recorded and not submitted.
  void release();

 private:
  struct Chunk {
    std::shared_ptr<const OwnBuffer> buffer;
    std::byte* data = nullptr;
    VkDeviceSize size = 0;
    VkDeviceSize used = 0;
  };

  void createCommandBuffer();
  void addChunk(VkDeviceSize size);
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags required,
                          VkMemoryPropertyFlags preferred) const;
  void end();

  Device& device_;
  VkQueue queue_;
  uint32_t family_;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  VkFence fence_ = VK_NULL_HANDLE;
  bool isRecording_ = false;
  Semaphores waits_;
  std::vector<Chunk> chunks_;
  std::vector<std::function<void()>> temporaries_;
};

}  // namespace swivel::layer
