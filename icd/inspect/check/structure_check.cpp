#include "icd/inspect/check/structure_check.hpp"

#include <set>

#include "base/settings.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/inspect/check/process_check.hpp"
#include "ray/serialization.hpp"

namespace swivel::icd {
namespace {

using check::Footprint;
using check::Range;

constexpr const char* kAsInput = "are read to build an acceleration structure";

size_t elementBytesOf(const ray::Geometry& geometry) {
  return geometry.vertexFormat ? geometry.vertexBytes() : sizeof(VkAabbPositionsKHR);
}

// The boxes, or the vertices that the triangles have.
Footprint elementsOf(const ray::Geometry& geometry) {
  const size_t bytes = elementBytesOf(geometry);
  if (geometry.stride == 0) return Range::of(geometry.elements, bytes);
  check::FootprintBuilder read(Range::of(geometry.elements, (geometry.elementCount - 1) * geometry.stride + bytes));
  const size_t count = size_t{geometry.primitiveCount} * (geometry.vertexFormat ? 3 : 1);
  for (size_t corner = 0; corner < count; ++corner) {
    const uint32_t index = geometry.vertexOf(corner);
    if (index < geometry.elementCount) read.add(Range::of(geometry.elements + index * geometry.stride, bytes));
  }
  return read.finish();
}

// Null unless there is a structure at the address.
const ray::Header* readStructure(check::Checker& checker, const check::Use& use, uintptr_t address) {
  const check::AllocationRef allocation = checker.allocationAt(address);
  if (!allocation || allocation->range().end - address < sizeof(ray::Header)) return nullptr;
  const ray::Header* header = ray::headerAt(address);
  const bool isBuilt = header->isBuilt() && header->bytes() <= allocation->range().end - address;
  const Range bytes = Range::of(header, isBuilt ? header->bytes() : sizeof *header);
  checker.access(use, {bytes});
  checker.consume(use, {bytes}, "are traced as an acceleration structure");
  return isBuilt ? header : nullptr;
}

}  // namespace

void checkStructures(check::Checker& checker, check::Use use, const StructurePlan& plan) {
  use.scope = {VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, VK_ACCESS_2_SHADER_READ_BIT};
  for (const StructurePlan::Build& build : plan.builds()) {
    for (const ray::Geometry& geometry : build.geometries) {
      if (!geometry.elements) continue;
      const Footprint elements = elementsOf(geometry);
      checker.access(use, {elements});
      checker.consume(use, {elements}, kAsInput, elementBytesOf(geometry));
    }
  }
  for (const Access& access : plan.accesses()) {
    // An access without a stage is to the state of a query.
    if (access.kind == Access::Kind::Vertices || access.stages == 0) continue;
    const Range bytes = Range::of(access.bytes);
    use.scope = {access.stages, access.access};
    checker.access(use, {bytes});
    if (access.writes()) checker.define(bytes);
    if (access.access & (VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT))
      checker.consume(use, {bytes}, kAsInput);
  }
}

void checkTraced(check::Checker& checker, const check::Use& use, uintptr_t address) {
  const ray::Header* top = readStructure(checker, use, address);
  if (!top) return;
  std::set<uint64_t> known{0};
  for (const ray::Instance& instance : ray::instancesOf(*top)) {
    if (known.insert(instance.structure).second) readStructure(checker, use, instance.structure);
  }
}

void checkHostStructures(FunctionRef<Accesses()> run) {
  if (!settings().check) return void(run());
  // The lock cannot be held while a command runs.
  struct Pause {
    Pause() { LockedCheck()->checker.host().pause(); }
    ~Pause() { LockedCheck()->checker.host().resume(); }
  } const pause;
  for (const Access& access : run()) {
    if (access.writes()) LockedCheck()->checker.define(Range::of(access.bytes));
  }
}

}  // namespace swivel::icd
