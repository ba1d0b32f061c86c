#include "tools/layer/recording/arena.hpp"

#include <cstring>
#include <vector>

#include "tools/layer/objects/descriptors.hpp"

namespace swivel::layer {
namespace {

// For each build, an array with an element for each of its geometries.
template <typename T>
const T* const* copyByGeometry(Arena& arena, const auto& builds, const T* const* arrays) {
  const T** copies = arena.copy(arrays, builds.infoCount);
  for (uint32_t index = 0; index < builds.infoCount; ++index)
    copies[index] = arena.copy(arrays[index], builds.pInfos[index].geometryCount);
  return copies;
}

}  // namespace

void* Arena::bytes(const void* from, size_t size) {
  return from && size != 0 ? std::memcpy(memory_.allocate(size), from, size) : nullptr;
}

const char* Arena::text(const char* from) {
  return from ? static_cast<const char*>(bytes(from, std::strlen(from) + 1)) : nullptr;
}

// The pointers that its type does not use may be wild.
void deepen(Arena& arena, VkWriteDescriptorSet& to) {
  const auto countOf = [&](InfoKind kind) { return infoKindOf(to.descriptorType) == kind ? to.descriptorCount : 0; };
  to.pNext = copyChain(arena, to.pNext);
  to.pImageInfo = arena.copy(to.pImageInfo, countOf(InfoKind::Image));
  to.pBufferInfo = arena.copy(to.pBufferInfo, countOf(InfoKind::Buffer));
  to.pTexelBufferView = arena.copy(to.pTexelBufferView, countOf(InfoKind::TexelBuffer));
}

void deepen(Arena& arena, VkAccelerationStructureBuildGeometryInfoKHR& to) {
  std::vector<VkAccelerationStructureGeometryKHR> geometries;
  for (uint32_t index = 0; index < to.geometryCount; ++index) {
    auto& geometry = geometries.emplace_back(to.pGeometries ? to.pGeometries[index] : *to.ppGeometries[index]);
    // Every member of the union starts alike.
    if (geometry.geometryType <= VK_GEOMETRY_TYPE_INSTANCES_KHR)
      geometry.geometry.triangles.pNext = copyChain(arena, geometry.geometry.triangles.pNext);
  }
  to.pNext = copyChain(arena, to.pNext);
  to.pGeometries = arena.copy(geometries.data(), geometries.size());
  to.ppGeometries = nullptr;
}

void deepen(Arena& arena, cmd::BuildAccelerationStructuresKHR& to) {
  to.pInfos = arena.copy(to.pInfos, to.infoCount);
  to.ppBuildRangeInfos = copyByGeometry(arena, to, to.ppBuildRangeInfos);
}

void deepen(Arena& arena, cmd::BuildAccelerationStructuresIndirectKHR& to) {
  to.pInfos = arena.copy(to.pInfos, to.infoCount);
  to.pIndirectDeviceAddresses = arena.copy(to.pIndirectDeviceAddresses, to.infoCount);
  to.pIndirectStrides = arena.copy(to.pIndirectStrides, to.infoCount);
  to.ppMaxPrimitiveCounts = copyByGeometry(arena, to, to.ppMaxPrimitiveCounts);
}

}  // namespace swivel::layer
