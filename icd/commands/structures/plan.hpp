// An operation on acceleration structures, with its addresses followed and checked.
#pragma once

#include <chrono>
#include <functional>
#include <vector>

#include "base/errors.hpp"
#include "icd/commands/accesses/access.hpp"
#include "icd/commands/structures/addresses.hpp"
#include "icd/commands/structures/operation.hpp"
#include "ray/geometry.hpp"

namespace swivel::icd {

// It reads indirect ranges, instances and the headers of sources, so make it when earlier commands have written those.
// A build or a copy that breaks a rule is left out.
class StructurePlan {
 public:
  struct Build {
    const StructureBuild* given;
    std::vector<ray::Geometry> geometries;
    std::vector<ray::Geometry::InstanceSource> instances;
    // The parts that it writes.
    std::span<std::byte> to;
    std::span<std::byte> scratch;
  };

  StructurePlan(const StructureOperation& operation, const Device& device);

  const StructureOperation& operation() const { return operation_; }
  // Those of kind Vertices are upper bounds for what the builds' geometries read.
  const Accesses& accesses() const { return accesses_; }
  std::span<const Build> builds() const { return builds_; }
  // It also reports the mistakes.
  void run(Device& device);

 private:
  void plan(StructureOperation::Builds builds);
  void plan(const StructureCopy& copy);
  void plan(const StructureQuery& query);

  // builds.cpp
  Build planBuild(const StructureBuild& given);
  VkAccelerationStructureBuildRangeInfoKHR rangeOf(const StructureBuild& build, uint32_t geometry);
  void planTriangles(ray::Geometry& geometry, const VkAccelerationStructureGeometryTrianglesDataKHR& data,
                     const VkAccelerationStructureBuildRangeInfoKHR& range);
  void planBoxes(ray::Geometry& geometry, const VkAccelerationStructureGeometryAabbsDataKHR& data, uint32_t offset);
  void planInstances(Build& build, const VkAccelerationStructureGeometryInstancesDataKHR& data,
                     const VkAccelerationStructureBuildRangeInfoKHR& range);
  const ray::Header* readBottomLevel(uint64_t reference, size_t instance);
  void planTargets(Build& build, uint64_t primitiveCount);
  const std::byte* readInput(uint64_t address, size_t size, std::string_view member);
  bool doBuildsOverlap() const;
  void runBuilds(bool inParallel);

  // copies.cpp
  void planClone(const StructureCopy& copy);
  void planSerialization(const StructureCopy& copy);
  void planDeserialization(const StructureCopy& copy);

  void add(std::span<const std::byte> bytes, VkAccessFlags2 access, Access::Kind kind = Access::Kind::Other);
  // These two add the access. They throw InvalidUsage if it is not built, and if it is too small.
  const ray::Header& readStructure(std::span<const std::byte> bytes);
  std::span<std::byte> writeStructure(std::span<std::byte> bytes, size_t size);

  const StructureOperation& operation_;
  const Device& device_;
  StructureAddresses addresses_;
  Accesses accesses_;
  std::vector<InvalidUsage> mistakes_;
  std::vector<Build> builds_;
  std::function<void()> work_;
};

// Whether a plan for it reads no device memory, so that it can be made while earlier commands run.
bool canPlanAhead(const StructureOperation& operation);
// An estimate for the scheduler, of one that can be planned ahead.
std::chrono::nanoseconds costOf(const StructureOperation& operation);
// The answer to a query of that type. Throws InvalidUsage if the structure is not built.
uint64_t propertyOf(std::span<const std::byte> structure, VkQueryType type);

}  // namespace swivel::icd
