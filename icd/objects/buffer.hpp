#pragma once

#include <cstring>

#include "icd/object.hpp"
#include "icd/objects/live_resources.hpp"

namespace swivel::icd {

class SparseStorage;

// The application's memory need not be aligned for T.
template <typename T>
T readAs(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

class Buffer : public Object {
 public:
  explicit Buffer(const VkBufferCreateInfo& info, bool maintenance9 = false);

  void bind(const DeviceMemory& memory, VkDeviceSize offset);
  void bind(std::shared_ptr<const SparseStorage> storage);
  // Null unless it is sparse.
  const SparseStorage* sparse() const { return sparse_.get(); }
  // Null unless it is partially resident: as in texture::Bindings.
  const uint32_t* holes() const;
  ResourceId id() const { return registration_.id(); }
  VkDeviceAddress takeAddress(const Device& device);
  // Null until it is bound.
  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }
  VkDeviceSize alignment() const { return alignment_; }
  bool isOnlyCopiedTo() const { return isOnlyCopiedTo_; }
  // Whether another queue family loses the contents without one.
  bool needsOwnershipTransfers() const { return needsOwnershipTransfers_; }

  // The part of a range that lies inside the buffer. Empty if the buffer is not bound.
  std::span<std::byte> clamped(VkDeviceSize offset, VkDeviceSize size = VK_WHOLE_SIZE) const {
    if (!data_ || offset >= size_) return {};
    return {data_ + offset, size < size_ - offset ? size : size_ - offset};
  }
  // Throws InvalidUsage unless the buffer is bound and the whole range is inside it.
  std::span<std::byte> checked(VkDeviceSize offset, VkDeviceSize size, const char* vuid) const;

 private:
  std::byte* data_ = nullptr;
  VkDeviceSize size_;
  VkDeviceSize alignment_;
  bool isOnlyCopiedTo_;
  bool needsOwnershipTransfers_;
  std::shared_ptr<const SparseStorage> sparse_;
  Registration registration_;
};

}  // namespace swivel::icd
