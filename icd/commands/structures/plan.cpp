#include "icd/commands/structures/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "icd/failure.hpp"
#include "icd/objects/query_pool.hpp"
#include "ray/serialization.hpp"

namespace swivel::icd {
namespace {

const ray::Header& builtHeaderOf(std::span<const std::byte> bytes) {
  const auto* header = reinterpret_cast<const ray::Header*>(bytes.data());
  if (bytes.size() >= sizeof *header && header->isBuilt() && header->bytes() <= bytes.size()) return *header;
  throw InvalidUsage("Swivel-acceleration-structure-not-built",
                     "the source acceleration structure has not been built, or has been overwritten; build it first");
}

}  // namespace

StructurePlan::StructurePlan(const StructureOperation& operation, const Device& device)
    : operation_(operation), device_(device), addresses_(device, operation.isOnHost) {
  try {
    std::visit([&](const auto& work) { plan(work); }, operation.work);
  } catch (const InvalidUsage& mistake) {
    mistakes_.push_back(mistake);
  }
}

void StructurePlan::run(Device& device) {
  const UsageReporter reporter(device, operation_.name);
  if (work_) reporter.skipIfInvalid(work_);
  for (const InvalidUsage& mistake : mistakes_) reporter.report(mistake.vuid().c_str(), mistake.what());
}

void StructurePlan::plan(const StructureQuery& query) {
  accesses_.push_back({.access = VK_ACCESS_2_MEMORY_WRITE_BIT,
                       .bytes = query.pool->stateOf(query.first, uint32_t(query.structures.size()))});
  // Each query gets a result, or a wait for it would never end.
  std::vector<uint64_t> values(query.structures.size());
  for (size_t index = 0; index < values.size(); ++index) {
    try {
      readStructure(query.structures[index]);
      values[index] = propertyOf(query.structures[index], query.pool->type());
    } catch (const InvalidUsage& mistake) {
      mistakes_.push_back(mistake);
    }
  }
  work_ = [&query, values = std::move(values)] {
    for (uint32_t index = 0; index < values.size(); ++index) query.pool->setResult(query.first + index, values[index]);
  };
}

void StructurePlan::add(std::span<const std::byte> bytes, VkAccessFlags2 access, Access::Kind kind) {
  const VkPipelineStageFlags2 stage = std::holds_alternative<StructureOperation::Builds>(operation_.work)
                                          ? VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR
                                          : VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;
  if (bytes.empty()) return;
  // A structure may have millions of geometries, whose indices, transforms and vertices follow on from the last one's.
  for (Access& earlier : std::span(accesses_).last(std::min<size_t>(accesses_.size(), 3))) {
    const size_t offset = uintptr_t(bytes.data()) - uintptr_t(earlier.bytes.data());
    if (earlier.kind != kind || earlier.access != access || earlier.writes() || offset > earlier.bytes.size()) continue;
    earlier.bytes = {earlier.bytes.data(), std::max(earlier.bytes.size(), offset + bytes.size())};
    return;
  }
  accesses_.push_back({.kind = kind, .stages = stage, .access = access, .bytes = bytes});
}

const ray::Header& StructurePlan::readStructure(std::span<const std::byte> bytes) {
  const ray::Header& header = builtHeaderOf(bytes);
  add(bytes.first(header.bytes()), VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR);
  return header;
}

std::span<std::byte> StructurePlan::writeStructure(std::span<std::byte> bytes, size_t size) {
  if (bytes.size() < size) {
    throw InvalidUsage("Swivel-acceleration-structure-size",
                       fmt::format("the destination acceleration structure has {} bytes, but needs {}; create it with "
                                   "the size that vkGetAccelerationStructureBuildSizesKHR or a query gives",
                                   bytes.size(), size));
  }
  add(bytes.first(size), VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR);
  return bytes.first(size);
}

bool canPlanAhead(const StructureOperation& operation) {
  const auto* builds = std::get_if<StructureOperation::Builds>(&operation.work);
  return builds && std::ranges::none_of(*builds, [](const StructureBuild& build) {
           return build.kind == ray::Kind::Instances || build.indirectRanges != 0;
         });
}

std::chrono::nanoseconds costOf(const StructureOperation& operation) {
  std::chrono::nanoseconds cost{};
  for (const StructureBuild& build : std::get<StructureOperation::Builds>(operation.work)) {
    const std::chrono::nanoseconds perPrimitive{build.isUpdate ? 10 : 80};
    for (const auto& range : build.ranges) cost += range.primitiveCount * perPrimitive;
  }
  return cost;
}

// A structure is always compact.
uint64_t propertyOf(std::span<const std::byte> structure, VkQueryType type) {
  const ray::SerializedHeader sizes = ray::serializedHeaderOf(builtHeaderOf(structure), {});
  switch (type) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR: return sizes.serializedBytes;
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR: return sizes.handleCount;
    default: return sizes.structureBytes;
  }
}

}  // namespace swivel::icd
