// What a command on acceleration structures was given. Its addresses are followed only when it runs.
#pragma once

#include <span>
#include <variant>

#include "icd/handles.hpp"
#include "ray/layout.hpp"

namespace swivel::icd {

struct StructureBuild {
  ray::Kind kind;
  bool isUpdate;
  // Only an update has a source.
  std::span<std::byte> from;
  std::span<std::byte> to;
  uint64_t scratch;
  std::span<const VkAccelerationStructureGeometryKHR> geometries;
  // One for each geometry, unless the build is indirect.
  std::span<const VkAccelerationStructureBuildRangeInfoKHR> ranges;
  uint64_t indirectRanges = 0;
  uint32_t indirectStride = 0;
};

// `address` stands for the side that is serialised.
struct StructureCopy {
  VkCopyAccelerationStructureModeKHR mode;
  std::span<std::byte> from;
  std::span<std::byte> to;
  uint64_t address = 0;
};

struct StructureQuery {
  std::span<const std::span<std::byte>> structures;
  QueryPool* pool;
  uint32_t first;
};

struct StructureOperation {
  using Builds = std::span<const StructureBuild>;

  // The entry point.
  const char* name;
  std::variant<Builds, StructureCopy, StructureQuery> work;
  // Its addresses are then host pointers, and its instances hold handles.
  bool isOnHost = false;
};

}  // namespace swivel::icd
