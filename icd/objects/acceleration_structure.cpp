#include "icd/objects/acceleration_structure.hpp"

#include <fmt/core.h>

#include <bit>
#include <mutex>
#include <unordered_set>

#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/instance.hpp"
#include "ray/structure.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd {
namespace {

constexpr VkDeviceSize kStructureAlignment = 256;
constexpr const char* kRangeRule = "VUID-VkAccelerationStructureCreateInfoKHR-offset-03616";

struct LiveStructures {
  std::mutex mutex;
  std::unordered_set<const AccelerationStructure*> all;
};

// Never destroyed, since the application may destroy its objects at exit.
LiveStructures& liveStructures() {
  static LiveStructures& instance = *new LiveStructures;
  return instance;
}

}  // namespace

AccelerationStructure::AccelerationStructure(const VkAccelerationStructureCreateInfoKHR& info)
    : range_{info.buffer, info.offset, info.size} {
  if (info.offset % kStructureAlignment != 0) {
    throw InvalidUsage("VUID-VkAccelerationStructureCreateInfoKHR-offset-03734",
                       fmt::format("offset is {}; make it a multiple of {}", info.offset, kStructureAlignment));
  }
  // The buffer may be bound later.
  if (buffer().data()) bytes();
  const std::lock_guard lock(liveStructures().mutex);
  liveStructures().all.insert(this);
}

AccelerationStructure::~AccelerationStructure() {
  const std::lock_guard lock(liveStructures().mutex);
  liveStructures().all.erase(this);
}

const AccelerationStructure* AccelerationStructure::withHandle(uint64_t value) {
  const AccelerationStructure* structure = objectOf(std::bit_cast<VkAccelerationStructureKHR>(value));
  const std::lock_guard lock(liveStructures().mutex);
  return liveStructures().all.contains(structure) ? structure : nullptr;
}

std::span<std::byte> AccelerationStructure::bytes() const {
  return buffer().checked(range_.offset, range_.range, kRangeRule);
}

const VkAccelerationStructureGeometryKHR& geometryOf(const VkAccelerationStructureBuildGeometryInfoKHR& info,
                                                     uint32_t index) {
  if (!info.pGeometries && !info.ppGeometries) {
    throw InvalidUsage("VUID-VkAccelerationStructureBuildGeometryInfoKHR-pGeometries-03788",
                       "pGeometries and ppGeometries are both null; give one of them");
  }
  return info.pGeometries ? info.pGeometries[index] : *info.ppGeometries[index];
}

ray::Kind kindOf(const VkAccelerationStructureBuildGeometryInfoKHR& info) {
  if (info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR) {
    if (info.geometryCount == 1 && geometryOf(info, 0).geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR)
      return ray::Kind::Instances;
    throw InvalidUsage("VUID-VkAccelerationStructureBuildGeometryInfoKHR-type-03790",
                       "a top-level structure needs exactly one geometry, of type VK_GEOMETRY_TYPE_INSTANCES_KHR");
  }
  checkLimit("VUID-VkAccelerationStructureBuildGeometryInfoKHR-type-03793", "geometries", info.geometryCount,
             ray::kMaxGeometries);
  const bool hasBoxes = info.geometryCount != 0 && geometryOf(info, 0).geometryType == VK_GEOMETRY_TYPE_AABBS_KHR;
  for (uint32_t index = 0; index < info.geometryCount; ++index) {
    const VkGeometryTypeKHR type = geometryOf(info, index).geometryType;
    if (type == (hasBoxes ? VK_GEOMETRY_TYPE_AABBS_KHR : VK_GEOMETRY_TYPE_TRIANGLES_KHR)) continue;
    throw InvalidUsage("VUID-VkAccelerationStructureBuildGeometryInfoKHR-type-03792",
                       fmt::format("geometry {} has type {}; give a bottom-level structure either triangles or AABBs",
                                   index, int(type)));
  }
  return hasBoxes ? ray::Kind::Boxes : ray::Kind::Triangles;
}

ray::Uuid driverUuid(const Device& device) {
  VkPhysicalDeviceIDProperties ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &ids};
  GetPhysicalDeviceProperties2(device.instance().physicalDevice(), properties);
  return std::to_array(ids.driverUUID);
}

VkResult CreateAccelerationStructureKHR(Device& device, const VkAccelerationStructureCreateInfoKHR& info,
                                        const VkAllocationCallbacks* allocator, VkAccelerationStructureKHR& structure) {
  return create(device, allocator, structure, info);
}

void DestroyAccelerationStructureKHR(Device&, AccelerationStructure* structure, const VkAllocationCallbacks*) {
  destroy(structure);
}

VkDeviceAddress GetAccelerationStructureDeviceAddressKHR(Device& device,
                                                         const VkAccelerationStructureDeviceAddressInfoKHR& info) {
  const AccelerationStructure& structure = *objectOf(info.accelerationStructure);
  const std::byte* data = structure.bytes().data();
  structure.buffer().takeAddress(device);
  return reinterpret_cast<VkDeviceAddress>(data);
}

void GetAccelerationStructureBuildSizesKHR(Device&, VkAccelerationStructureBuildTypeKHR,
                                           const VkAccelerationStructureBuildGeometryInfoKHR& info,
                                           const uint32_t* maxPrimitiveCounts,
                                           VkAccelerationStructureBuildSizesInfoKHR& sizes) {
  uint64_t count = 0;
  for (uint32_t index = 0; index < info.geometryCount; ++index) count += maxPrimitiveCounts[index];
  sizes.buildScratchSize = ray::scratchBytes(count);
  // An update needs none, but applications make a buffer of this size.
  sizes.updateScratchSize = ray::scratchBytes(0);
  sizes.accelerationStructureSize = ray::maxStructureBytes(kindOf(info), count);
}

void GetDeviceAccelerationStructureCompatibilityKHR(Device& device, const VkAccelerationStructureVersionInfoKHR& info,
                                                    VkAccelerationStructureCompatibilityKHR& compatibility) {
  const auto version = readAs<ray::SerializedHeader::Version>(reinterpret_cast<const std::byte*>(info.pVersionData));
  compatibility = version == ray::versionOf(driverUuid(device))
                      ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                      : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

}  // namespace swivel::icd
