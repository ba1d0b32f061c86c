#include "tools/lib/client/acceleration_structure.hpp"

#include <algorithm>

#include "base/geometry.hpp"

namespace swivel::client {
namespace {

// The most that a driver may ask for.
constexpr VkDeviceSize kScratchAlignment = 256;

RayGeometry geometryOf(VkGeometryTypeKHR type, const VkAccelerationStructureGeometryDataKHR& data, size_t count,
                       VkGeometryFlagsKHR flags) {
  return {{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, nullptr, type, data, flags}, {uint32_t(count)}};
}

VkAccelerationStructureTypeKHR typeOf(const std::vector<RayGeometry>& geometries) {
  const bool isTop = !geometries.empty() && geometries[0].description.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
  return isTop ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
}

VkAccelerationStructureBuildSizesInfoKHR sizesOf(const Device& device, const std::vector<RayGeometry>& geometries,
                                                 VkBuildAccelerationStructureFlagsKHR flags) {
  std::vector<const VkAccelerationStructureGeometryKHR*> descriptions;
  std::vector<uint32_t> counts;
  for (const RayGeometry& geometry : geometries) {
    descriptions.push_back(&geometry.description);
    counts.push_back(geometry.range.primitiveCount);
  }
  const VkAccelerationStructureBuildGeometryInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = typeOf(geometries),
      .flags = flags,
      .geometryCount = countOf(geometries),
      .ppGeometries = descriptions.data()};
  VkAccelerationStructureBuildSizesInfoKHR sizes{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  SWIVEL_COMMAND(device, vkGetAccelerationStructureBuildSizesKHR)
  (device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, counts.data(), &sizes);
  return sizes;
}

}  // namespace

std::vector<const char*> structureExtensions() {
  return {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME};
}

RayGeometry triangleGeometry(const Device& device, const Buffer& vertices, size_t stride, const Buffer* indices,
                             VkGeometryFlagsKHR flags) {
  const size_t vertexCount = vertices.size() / stride;
  return geometryOf(VK_GEOMETRY_TYPE_TRIANGLES_KHR,
                    {.triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                                   .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                                   .vertexData = {addressOf(device, vertices)},
                                   .vertexStride = stride,
                                   .maxVertex = uint32_t(vertexCount - 1),
                                   .indexType = indices ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_NONE_KHR,
                                   .indexData = {indices ? addressOf(device, *indices) : 0}}},
                    (indices ? indices->mapped<uint32_t>().size() : vertexCount) / 3, flags);
}

RayGeometry boxGeometry(const Device& device, const Buffer& boxes, VkGeometryFlagsKHR flags) {
  return geometryOf(VK_GEOMETRY_TYPE_AABBS_KHR,
                    {.aabbs = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                               .data = {addressOf(device, boxes)},
                               .stride = sizeof(VkAabbPositionsKHR)}},
                    boxes.mapped<VkAabbPositionsKHR>().size(), flags);
}

RayGeometry instanceGeometry(const Device& device, const Buffer& instances) {
  return geometryOf(VK_GEOMETRY_TYPE_INSTANCES_KHR,
                    {.instances = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                                   .data = {addressOf(device, instances)}}},
                    instances.mapped<VkAccelerationStructureInstanceKHR>().size(), 0);
}

AccelerationStructure::AccelerationStructure(const Device& device,
                                             const VkAccelerationStructureBuildSizesInfoKHR& sizes,
                                             VkAccelerationStructureTypeKHR type)
    : type_(type),
      buffer_(device, sizes.accelerationStructureSize,
              VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR),
      scratch_(device, std::max(sizes.buildScratchSize, sizes.updateScratchSize) + kScratchAlignment,
               VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT),
      scratchAddress_(alignUp(addressOf(device, scratch_), kScratchAlignment)),
      handle_(create(device, SWIVEL_COMMAND(device, vkCreateAccelerationStructureKHR),
                     SWIVEL_COMMAND(device, vkDestroyAccelerationStructureKHR),
                     {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                      .buffer = buffer_,
                      .size = buffer_.size(),
                      .type = type})),
      build_(SWIVEL_COMMAND(device, vkCmdBuildAccelerationStructuresKHR)) {
  const VkAccelerationStructureDeviceAddressInfoKHR info{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, handle_};
  address_ = SWIVEL_COMMAND(device, vkGetAccelerationStructureDeviceAddressKHR)(device, &info);
}

AccelerationStructure::AccelerationStructure(const Device& device, std::vector<RayGeometry> geometries,
                                             VkBuildAccelerationStructureFlagsKHR flags)
    : AccelerationStructure(device, sizesOf(device, geometries, flags), typeOf(geometries)) {
  flags_ = flags;
  for (const auto& [description, range] : geometries) {
    geometries_.push_back(description);
    ranges_.push_back(range);
  }
}

AccelerationStructure::AccelerationStructure(const Device& device, VkAccelerationStructureTypeKHR type,
                                             VkDeviceSize size)
    : AccelerationStructure(device, VkAccelerationStructureBuildSizesInfoKHR{.accelerationStructureSize = size}, type) {
}

Descriptor AccelerationStructure::descriptor() const {
  return {.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structure = handle_, .structureAddress = address_};
}

VkAccelerationStructureInstanceKHR AccelerationStructure::instance(const VkTransformMatrixKHR& transform) const {
  return {.transform = transform, .mask = 0xff, .accelerationStructureReference = address_};
}

VkAccelerationStructureBuildGeometryInfoKHR AccelerationStructure::buildInfo() const {
  return {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
          .type = type_,
          .flags = flags_,
          .dstAccelerationStructure = handle_,
          .geometryCount = countOf(geometries_),
          .pGeometries = geometries_.data(),
          .scratchData = {scratchAddress_}};
}

void AccelerationStructure::record(VkCommandBuffer commands, VkBuildAccelerationStructureModeKHR mode) const {
  VkAccelerationStructureBuildGeometryInfoKHR info = buildInfo();
  info.mode = mode;
  if (mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR) info.srcAccelerationStructure = handle_;
  const VkAccelerationStructureBuildRangeInfoKHR* list = ranges();
  build_(commands, 1, &info, &list);
}

}  // namespace swivel::client
