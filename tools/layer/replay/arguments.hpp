// What only the device's memory can say of a command: indirect arguments, counts, predicates and descriptors.
#pragma once

#include <cstring>
#include <optional>

#include "tools/layer/capture/stream.hpp"
#include "tools/layer/objects/resources.hpp"
#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// Copies of ranges of buffers.
class Arguments {
 public:
  explicit Arguments(const Device& device) : device_(&device) {}
  const Device& device() const { return *device_; }

  void want(const BufferView& range);
  // Records the copies, outside any pass. Says whether there are any.
  bool request(Stream& stream);
  // Between the stream's submit() and its release().
  void receive();

  // These are empty if the range was not copied.
  std::span<const std::byte> bytesOf(const BufferView& range) const;
  template <typename T = uint32_t>
  std::optional<T> read(const BufferView& range, VkDeviceSize offset = 0) const {
    const std::span<const std::byte> bytes = bytesOf(range);
    if (offset + sizeof(T) > bytes.size()) return {};
    T value;
    std::memcpy(&value, &bytes[offset], sizeof value);
    return value;
  }
  // Whether one of `count` words is known to be 0.
  bool hasZero(const BufferView& range, VkDeviceSize offset, uint32_t count) const;

 private:
  struct Copy {
    VkDeviceSize size = 0;
    const std::byte* staged = nullptr;
    std::vector<std::byte> bytes;
  };

  const Device* device_;
  // By buffer and offset.
  std::map<std::pair<VkBuffer, VkDeviceSize>, Copy> copies_;
};

// The bytes that hold `count` elements.
inline VkDeviceSize stridedSize(uint32_t count, VkDeviceSize stride, VkDeviceSize size) {
  return count == 0 ? 0 : (count - 1) * stride + size;
}

}  // namespace swivel::layer
