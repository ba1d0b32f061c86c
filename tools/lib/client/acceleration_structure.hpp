// Needs a device with structureExtensions().
#pragma once

#include <vector>

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/descriptors.hpp"

namespace swivel::client {

// VK_KHR_acceleration_structure, and what it depends on.
std::vector<const char*> structureExtensions();

// For a buffer that a build reads.
inline constexpr VkBufferUsageFlags kBuildInputUsage =
    VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
inline constexpr VkTransformMatrixKHR kIdentityTransform{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

struct RayGeometry {
  VkAccelerationStructureGeometryKHR description;
  VkAccelerationStructureBuildRangeInfoKHR range;
};

// Each takes all of its buffers, which must outlive the builds. A vertex starts with three floats, and an index has 32
// bits.
RayGeometry triangleGeometry(const Device& device, const Buffer& vertices, size_t stride = 3 * sizeof(float),
                             const Buffer* indices = nullptr, VkGeometryFlagsKHR flags = VK_GEOMETRY_OPAQUE_BIT_KHR);
RayGeometry boxGeometry(const Device& device, const Buffer& boxes, VkGeometryFlagsKHR flags = 0);
RayGeometry instanceGeometry(const Device& device, const Buffer& instances);

// With its own memory, and scratch memory. It is top-level if its geometry is instances.
class AccelerationStructure {
 public:
  AccelerationStructure(const Device& device, std::vector<RayGeometry> geometries,
                        VkBuildAccelerationStructureFlagsKHR flags = 0);
  // The destination of a copy.
  AccelerationStructure(const Device& device, VkAccelerationStructureTypeKHR type, VkDeviceSize size);

  operator VkAccelerationStructureKHR() const { return handle_; }
  VkDeviceAddress address() const { return address_; }
  const Buffer& buffer() const { return buffer_; }
  Descriptor descriptor() const;
  // Visible to every ray.
  VkAccelerationStructureInstanceKHR instance(const VkTransformMatrixKHR& transform = kIdentityTransform) const;

  // An update is in place. Neither records a barrier.
  void build(VkCommandBuffer commands) const { record(commands, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR); }
  void update(VkCommandBuffer commands) const { record(commands, VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR); }
  // For commands of the caller's own.
  VkAccelerationStructureBuildGeometryInfoKHR buildInfo() const;
  const VkAccelerationStructureBuildRangeInfoKHR* ranges() const { return ranges_.data(); }

 private:
  AccelerationStructure(const Device& device, const VkAccelerationStructureBuildSizesInfoKHR& sizes,
                        VkAccelerationStructureTypeKHR type);
  void record(VkCommandBuffer commands, VkBuildAccelerationStructureModeKHR mode) const;

  VkAccelerationStructureTypeKHR type_;
  VkBuildAccelerationStructureFlagsKHR flags_ = 0;
  std::vector<VkAccelerationStructureGeometryKHR> geometries_;
  std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges_;
  Buffer buffer_;
  Buffer scratch_;
  VkDeviceAddress scratchAddress_;
  Owned<VkAccelerationStructureKHR> handle_;
  VkDeviceAddress address_;
  PFN_vkCmdBuildAccelerationStructuresKHR build_;
};

}  // namespace swivel::client
