// The part of StructurePlan for builds and updates.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <optional>
#include <unordered_map>

#include "base/parallel.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"
#include "ray/structure.hpp"

namespace swivel::icd {
namespace {

using Range = VkAccelerationStructureBuildRangeInfoKHR;

constexpr const char* kOverlapRule = "Swivel-acceleration-structure-overlap";
constexpr VkAccessFlags2 kInputRead = VK_ACCESS_2_SHADER_READ_BIT;
constexpr VkAccessFlags2 kStructureRead = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
constexpr VkAccessFlags2 kStructureWrite = VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;

bool overlap(std::span<std::byte> a, std::span<std::byte> b) {
  return a.data() < b.data() + b.size() && b.data() < a.data() + a.size();
}

uint32_t indexBytesOf(VkIndexType type) {
  if (type == VK_INDEX_TYPE_NONE_KHR) return 0;
  if (type == VK_INDEX_TYPE_UINT16 || type == VK_INDEX_TYPE_UINT32) return type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
  throw InvalidUsage("VUID-VkAccelerationStructureGeometryTrianglesDataKHR-indexType-03798",
                     fmt::format("indexType is {}; use 16-bit or 32-bit indices, or none", int(type)));
}

const image::FormatInfo& vertexFormatOf(VkFormat format) {
  const image::FormatInfo& info = image::formatInfo(format);
  if (ray::isVertexFormat(info)) return info;
  throw InvalidUsage(
      "VUID-VkAccelerationStructureGeometryTrianglesDataKHR-vertexFormat-03797",
      fmt::format("vertexFormat is {}; use a format of two or more float or normalised channels", info.name));
}

// An update's source, or null if it was built from something else.
const ray::Header* matchingSource(const StructurePlan::Build& build, const ray::BuildInput& input) {
  const std::span<std::byte> from = build.given->from;
  const auto* source = reinterpret_cast<const ray::Header*>(from.data());
  const bool matches = from.size() >= sizeof *source && source->kind == input.kind &&
                       source->geometryCount == input.geometries.size() && source->inputCount == input.primitiveCount();
  return matches && source->bytes() <= std::min(from.size(), build.to.size()) ? source : nullptr;
}

void runBuild(const StructurePlan::Build& build) {
  const ray::BuildInput input{build.given->kind, build.geometries};
  auto& target = *reinterpret_cast<ray::Header*>(build.to.data());
  if (build.given->isUpdate) {
    const ray::Header* source = matchingSource(build, input);
    if (!source) {
      throw InvalidUsage("Swivel-acceleration-structure-update",
                         "the source of an update was not built from as many geometries and primitives of this type, "
                         "or does not fit the destination, so the update is skipped; build instead");
    }
    if (source != &target) std::memmove(&target, source, source->bytes());
  }
  if (build.given->isUpdate ? ray::refit(input, target) : ray::build(input, target, build.scratch.data())) return;
  throw InvalidUsage("VUID-VkAccelerationStructureBuildRangeInfoKHR-maxVertex-10774",
                     "an index leads beyond the end of the vertices' buffer, so its triangle is left out; check "
                     "indexType, firstVertex and vertexStride");
}

}  // namespace

void StructurePlan::plan(StructureOperation::Builds builds) {
  for (const StructureBuild& build : builds) {
    try {
      builds_.push_back(planBuild(build));
    } catch (const InvalidUsage& mistake) {
      mistakes_.emplace_back(mistake.vuid(),
                             fmt::format("pInfos[{}] is skipped: {}", &build - builds.data(), mistake.what()));
    }
  }
  const bool areApart = !doBuildsOverlap();
  if (!areApart) {
    mistakes_.emplace_back(kOverlapRule,
                           "builds in one command share scratch or destination memory, though a GPU runs them at "
                           "once; give each its own range");
  }
  work_ = [this, areApart] { runBuilds(areApart); };
}

StructurePlan::Build StructurePlan::planBuild(const StructureBuild& given) {
  Build build{&given, std::vector<ray::Geometry>(given.geometries.size())};
  uint64_t primitiveCount = 0;
  for (uint32_t index = 0; index < given.geometries.size(); ++index) {
    const Range range = rangeOf(given, index);
    const VkAccelerationStructureGeometryDataKHR& data = given.geometries[index].geometry;
    ray::Geometry& geometry = build.geometries[index];
    geometry.primitiveCount = range.primitiveCount;
    geometry.isOpaque = given.geometries[index].flags & VK_GEOMETRY_OPAQUE_BIT_KHR;
    checkLimit("Swivel-acceleration-structure-count", "primitives or instances", primitiveCount += range.primitiveCount,
               given.kind == ray::Kind::Instances ? ray::kMaxGeometries : ray::kMaxPrimitives);
    if (range.primitiveCount == 0) continue;
    switch (given.kind) {
      case ray::Kind::Triangles: planTriangles(geometry, data.triangles, range); break;
      case ray::Kind::Boxes: planBoxes(geometry, data.aabbs, range.primitiveOffset); break;
      case ray::Kind::Instances: planInstances(build, data.instances, range); break;
    }
  }
  planTargets(build, primitiveCount);
  return build;
}

Range StructurePlan::rangeOf(const StructureBuild& build, uint32_t geometry) {
  if (!build.ranges.empty()) return build.ranges[geometry];
  const auto bytes = addresses_.checked(build.indirectRanges + uint64_t{geometry} * build.indirectStride, sizeof(Range),
                                        "pIndirectDeviceAddresses");
  add(bytes, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT);
  return readAs<Range>(bytes.data());
}

const std::byte* StructurePlan::readInput(uint64_t address, size_t size, std::string_view member) {
  const auto bytes = addresses_.checked(address, size, member);
  add(bytes, kInputRead);
  return bytes.data();
}

void StructurePlan::planTriangles(ray::Geometry& geometry, const VkAccelerationStructureGeometryTrianglesDataKHR& data,
                                  const Range& range) {
  const size_t corners = size_t{3} * range.primitiveCount;
  geometry.vertexFormat = &vertexFormatOf(data.vertexFormat);
  geometry.indexBytes = indexBytesOf(data.indexType);
  geometry.stride = uint32_t(data.vertexStride);
  if (geometry.indexBytes != 0) {
    geometry.indices =
        readInput(data.indexData.deviceAddress + range.primitiveOffset, corners * geometry.indexBytes, "indexData");
  }
  if (data.transformData.deviceAddress != 0) {
    geometry.transform = readInput(data.transformData.deviceAddress + range.transformOffset,
                                   sizeof(VkTransformMatrixKHR), "transformData");
  }
  const uint64_t address = data.vertexData.deviceAddress + range.firstVertex * geometry.stride +
                           (geometry.indices ? 0 : range.primitiveOffset);
  const size_t vertexBytes = geometry.vertexBytes();
  const auto bytesUpTo = [&](size_t last) { return last * geometry.stride + vertexBytes; };
  // GPUs ignore maxVertex, so applications get it wrong. Here it only chooses among buffers that alias.
  std::span<std::byte> vertices;
  if (geometry.indices) {
    vertices = addresses_.restAt(address, bytesUpTo(data.maxVertex - std::min(range.firstVertex, data.maxVertex)));
    if (vertices.empty()) vertices = addresses_.restAt(address, vertexBytes);
  }
  if (vertices.empty())
    vertices = addresses_.checked(address, bytesUpTo(geometry.indices ? 0 : corners - 1), "vertexData");
  add(vertices, kInputRead, Access::Kind::Vertices);
  geometry.elements = vertices.data();
  geometry.elementCount = geometry.stride == 0 ? SIZE_MAX : (vertices.size() - vertexBytes) / geometry.stride + 1;
}

void StructurePlan::planBoxes(ray::Geometry& geometry, const VkAccelerationStructureGeometryAabbsDataKHR& data,
                              uint32_t offset) {
  geometry.stride = uint32_t(data.stride);
  geometry.elementCount = geometry.primitiveCount;
  const auto boxes =
      addresses_.checked(data.data.deviceAddress + offset,
                         (geometry.elementCount - 1) * geometry.stride + sizeof(VkAabbPositionsKHR), "the AABBs");
  add(boxes, kInputRead, Access::Kind::Vertices);
  geometry.elements = boxes.data();
}

void StructurePlan::planInstances(Build& build, const VkAccelerationStructureGeometryInstancesDataKHR& data,
                                  const Range& range) {
  using Instance = VkAccelerationStructureInstanceKHR;
  const size_t stride = data.arrayOfPointers ? sizeof(uint64_t) : sizeof(Instance);
  const std::byte* next =
      readInput(data.data.deviceAddress + range.primitiveOffset, range.primitiveCount * stride, "the instances");
  // Of the structures that have been checked. Null if it is of no use.
  std::unordered_map<uint64_t, const ray::Header*> known{{0, nullptr}};
  build.instances.resize(range.primitiveCount);
  for (ray::Geometry::InstanceSource& instance : build.instances) {
    instance.description =
        data.arrayOfPointers ? readInput(readAs<uint64_t>(next), sizeof(Instance), "an instance") : next;
    next += stride;
    const auto reference = readAs<uint64_t>(instance.description + offsetof(Instance, accelerationStructureReference));
    const auto [entry, isNew] = known.try_emplace(reference);
    if (isNew) entry->second = readBottomLevel(reference, &instance - build.instances.data());
    instance.structure = entry->second;
  }
  build.geometries[0].instances = build.instances;
}

const ray::Header* StructurePlan::readBottomLevel(uint64_t reference, size_t instance) {
  const std::span<const std::byte> bytes = addresses_.structureOf(reference);
  const auto* header = reinterpret_cast<const ray::Header*>(bytes.data());
  if (header && header->isBottomLevel() && header->bytes() <= bytes.size()) return &readStructure(bytes);
  mistakes_.emplace_back("Swivel-acceleration-structure-reference",
                         fmt::format("instance {} refers to no bottom-level structure that has been built, so it is "
                                     "left out; build that in an earlier command, and give its {}",
                                     instance, operation_.isOnHost ? "handle" : "device address"));
  return nullptr;
}

void StructurePlan::planTargets(Build& build, uint64_t primitiveCount) {
  const StructureBuild& given = *build.given;
  const size_t most = ray::maxStructureBytes(given.kind, primitiveCount);
  if (given.isUpdate) {
    // Either may have been compacted. A GPU would use the scratch memory, so it counts if it is there.
    add(given.from.first(std::min(most, given.from.size())), kStructureRead);
    build.to = writeStructure(given.to, std::min(most, given.to.size()));
    if (!addresses_.restAt(given.scratch, ray::scratchBytes(0)).empty())
      build.scratch = addresses_.checked(given.scratch, ray::scratchBytes(0), "scratchData");
  } else {
    build.scratch = addresses_.checked(given.scratch, ray::scratchBytes(primitiveCount), "scratchData");
    build.to = writeStructure(given.to, most);
    if (overlap(build.to, build.scratch))
      throw InvalidUsage(kOverlapRule, "its scratch memory overlaps its destination; give each its own range");
  }
  add(build.scratch, kStructureWrite);
}

bool StructurePlan::doBuildsOverlap() const {
  std::vector<std::span<std::byte>> written;
  for (const Build& build : builds_) {
    written.push_back(build.to);
    if (!build.scratch.empty()) written.push_back(build.scratch);
  }
  std::ranges::sort(written, {}, [](auto bytes) { return bytes.data(); });
  return std::ranges::adjacent_find(written, overlap) != written.end();
}

void StructurePlan::runBuilds(bool inParallel) {
  // The messages come in a fixed order.
  std::vector<std::optional<InvalidUsage>> mistakes(builds_.size());
  const auto runOne = [&](size_t index, int) {
    try {
      runBuild(builds_[index]);
    } catch (const InvalidUsage& mistake) {
      mistakes[index] = mistake;
    }
  };
  if (inParallel) parallelFor(builds_.size(), runOne);
  for (size_t index = 0; index < builds_.size(); ++index) {
    if (!inParallel) runOne(index, 0);
    if (mistakes[index]) mistakes_.push_back(*mistakes[index]);
  }
}

}  // namespace swivel::icd
