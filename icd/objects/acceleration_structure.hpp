#pragma once

#include "icd/object.hpp"
#include "ray/serialization.hpp"

namespace swivel::icd {

// A range of a buffer. All that a build makes is in those bytes, and their address is the device address.
class AccelerationStructure : public Object {
 public:
  explicit AccelerationStructure(const VkAccelerationStructureCreateInfoKHR& info);
  ~AccelerationStructure();

  // Host commands find handles in the application's data. Null unless `value` is that of a live structure.
  static const AccelerationStructure* withHandle(uint64_t value);

  Buffer& buffer() const { return *objectOf(range_.buffer); }
  const VkDescriptorBufferInfo& range() const { return range_; }
  // Throws InvalidUsage if the buffer has no memory.
  std::span<std::byte> bytes() const;

 private:
  VkDescriptorBufferInfo range_;
};

const VkAccelerationStructureGeometryKHR& geometryOf(const VkAccelerationStructureBuildGeometryInfoKHR& info,
                                                     uint32_t index);
// Throws InvalidUsage unless its geometries suit its type and each other.
ray::Kind kindOf(const VkAccelerationStructureBuildGeometryInfoKHR& info);
ray::Uuid driverUuid(const Device& device);

}  // namespace swivel::icd
