#pragma once

#include <cstring>
#include <span>

#include "tools/lib/client/device.hpp"

namespace swivel::client {

// A buffer for every core use, always mapped. It starts out zero.
class Buffer {
 public:
  Buffer(const Device& device, size_t size, VkBufferUsageFlags extraUsage = 0);
  template <typename T>
  Buffer(const Device& device, const std::vector<T>& contents, VkBufferUsageFlags extraUsage = 0)
      : Buffer(device, contents.size() * sizeof(T), extraUsage) {
    std::memcpy(data_, contents.data(), size_);
  }

  operator VkBuffer() const { return handle_; }
  size_t size() const { return size_; }

  template <typename T = uint8_t>
  std::span<T> mapped() const {
    return {static_cast<T*>(data_), size_ / sizeof(T)};
  }
  template <typename T = uint8_t>
  std::vector<T> read() const {
    return {mapped<T>().begin(), mapped<T>().end()};
  }

  Owned<VkBufferView> createView(VkFormat format, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE) const;
  void bindAsVertices(VkCommandBuffer commands, uint32_t binding = 0) const;

 private:
  VkDevice device_;
  size_t size_;
  Owned<VkDeviceMemory> memory_;
  Owned<VkBuffer> handle_;
  void* data_ = nullptr;
};

VkDeviceAddress addressOf(const Device& device, VkBuffer buffer);

}  // namespace swivel::client
