// The commands on acceleration structures. Each has a form that is recorded, and one that the host runs at once.
#include <fmt/core.h>

#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/inspect/check/structure_check.hpp"
#include "icd/objects/acceleration_structure.hpp"
#include "icd/objects/query_pool.hpp"

namespace swivel::icd {
namespace {

using BuildInfos = std::span<const VkAccelerationStructureBuildGeometryInfoKHR>;
using RangeLists = std::span<const VkAccelerationStructureBuildRangeInfoKHR* const>;
using Work = decltype(StructureOperation::work);

std::span<std::byte> bytesOf(VkAccelerationStructureKHR structure, const char* member) {
  if (structure) return objectOf(structure)->bytes();
  throw InvalidUsage("Swivel-acceleration-structure-null", fmt::format("{} is null; give a structure", member));
}

// They have no ranges yet.
std::span<StructureBuild> buildsOf(Arena& arena, BuildInfos infos) {
  const auto builds = arena.makeArray<StructureBuild>(infos.size());
  std::ranges::transform(infos, builds.begin(), [&](const auto& info) {
    const ray::Kind kind = kindOf(info);
    const auto geometries = arena.makeArray<VkAccelerationStructureGeometryKHR>(info.geometryCount);
    for (uint32_t index = 0; index < info.geometryCount; ++index) geometries[index] = geometryOf(info, index);
    const bool isUpdate = info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    return StructureBuild{
        .kind = kind,
        .isUpdate = isUpdate,
        .from = isUpdate ? bytesOf(info.srcAccelerationStructure, "srcAccelerationStructure") : std::span<std::byte>(),
        .to = bytesOf(info.dstAccelerationStructure, "dstAccelerationStructure"),
        .scratch = info.scratchData.deviceAddress,
        .geometries = geometries};
  });
  return builds;
}

Work workOf(Arena& arena, BuildInfos infos, RangeLists ranges) {
  const std::span<StructureBuild> builds = buildsOf(arena, infos);
  for (size_t index = 0; index < builds.size(); ++index) {
    if (const uint32_t count = infos[index].geometryCount)
      builds[index].ranges = arena.copy(std::span(ranges[index], count));
  }
  return builds;
}

// Compacting is cloning.
Work workOf(const VkCopyAccelerationStructureInfoKHR& info) {
  return StructureCopy{VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR, bytesOf(info.src, "src"),
                       bytesOf(info.dst, "dst")};
}

Work workOf(const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  return StructureCopy{
      VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR, bytesOf(info.src, "src"), {}, info.dst.deviceAddress};
}

Work workOf(const VkCopyMemoryToAccelerationStructureInfoKHR& info) {
  return StructureCopy{
      VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR, {}, bytesOf(info.dst, "dst"), info.src.deviceAddress};
}

void record(CommandBuffer& commands, const Work& work) {
  commands.record(cmd::StructureCommand{&commands.arena().make<StructureOperation>(commands.entryPoint, work)});
}

VkResult runOnHost(Device& device, const DeferredOperation* deferred, const char* name, const Work& work) {
  const StructureOperation operation{name, work, true};
  checkHostStructures([&] {
    StructurePlan plan(operation, device);
    plan.run(device);
    return plan.accesses();
  });
  return deferred ? VK_OPERATION_NOT_DEFERRED_KHR : VK_SUCCESS;
}

}  // namespace

void CmdBuildAccelerationStructuresKHR(CommandBuffer& commands, BuildInfos infos, RangeLists ranges) {
  record(commands, workOf(commands.arena(), infos, ranges));
}

void CmdBuildAccelerationStructuresIndirectKHR(CommandBuffer& commands, BuildInfos infos,
                                               std::span<const VkDeviceAddress> addresses,
                                               std::span<const uint32_t> strides, std::span<const uint32_t* const>) {
  const std::span<StructureBuild> builds = buildsOf(commands.arena(), infos);
  for (size_t index = 0; index < builds.size(); ++index) {
    builds[index].indirectRanges = addresses[index];
    builds[index].indirectStride = strides[index];
  }
  record(commands, builds);
}

void CmdCopyAccelerationStructureKHR(CommandBuffer& commands, const VkCopyAccelerationStructureInfoKHR& info) {
  record(commands, workOf(info));
}

void CmdCopyAccelerationStructureToMemoryKHR(CommandBuffer& commands,
                                             const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  record(commands, workOf(info));
}

void CmdCopyMemoryToAccelerationStructureKHR(CommandBuffer& commands,
                                             const VkCopyMemoryToAccelerationStructureInfoKHR& info) {
  record(commands, workOf(info));
}

void CmdWriteAccelerationStructuresPropertiesKHR(CommandBuffer& commands,
                                                 std::span<const VkAccelerationStructureKHR> handles, VkQueryType,
                                                 QueryPool& pool, uint32_t first) {
  pool.checkRange(first, uint32_t(handles.size()), "VUID-vkCmdWriteAccelerationStructuresPropertiesKHR-query-04880");
  const auto structures = commands.arena().makeArray<std::span<std::byte>>(handles.size());
  std::ranges::transform(handles, structures.begin(),
                         [](auto each) { return bytesOf(each, "pAccelerationStructures"); });
  record(commands, StructureQuery{structures, &pool, first});
}

VkResult BuildAccelerationStructuresKHR(Device& device, DeferredOperation* deferred, BuildInfos infos,
                                        RangeLists ranges) {
  Arena arena;
  return runOnHost(device, deferred, "vkBuildAccelerationStructuresKHR", workOf(arena, infos, ranges));
}

VkResult CopyAccelerationStructureKHR(Device& device, DeferredOperation* deferred,
                                      const VkCopyAccelerationStructureInfoKHR& info) {
  return runOnHost(device, deferred, "vkCopyAccelerationStructureKHR", workOf(info));
}

VkResult CopyAccelerationStructureToMemoryKHR(Device& device, DeferredOperation* deferred,
                                              const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  return runOnHost(device, deferred, "vkCopyAccelerationStructureToMemoryKHR", workOf(info));
}

VkResult CopyMemoryToAccelerationStructureKHR(Device& device, DeferredOperation* deferred,
                                              const VkCopyMemoryToAccelerationStructureInfoKHR& info) {
  return runOnHost(device, deferred, "vkCopyMemoryToAccelerationStructureKHR", workOf(info));
}

VkResult WriteAccelerationStructuresPropertiesKHR(Device&, std::span<const VkAccelerationStructureKHR> structures,
                                                  VkQueryType type, std::span<std::byte> data, size_t stride) {
  if (structures.empty()) return VK_SUCCESS;
  if (data.size() < sizeof(uint64_t) || stride > data.size() ||
      (structures.size() - 1) * stride > data.size() - sizeof(uint64_t)) {
    throw InvalidUsage("VUID-vkWriteAccelerationStructuresPropertiesKHR-dataSize-03452",
                       fmt::format("dataSize is {}; give room for {} results of 8 bytes, {} bytes apart", data.size(),
                                   structures.size(), stride));
  }
  for (size_t index = 0; index < structures.size(); ++index) {
    const uint64_t value = propertyOf(bytesOf(structures[index], "pAccelerationStructures"), type);
    std::memcpy(&data[index * stride], &value, sizeof value);
  }
  return VK_SUCCESS;
}

}  // namespace swivel::icd
