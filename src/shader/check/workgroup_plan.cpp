#include "shader/check/workgroup_plan.hpp"

#include <algorithm>

#include "base/geometry.hpp"
#include "shader/check/barrier_intervals.hpp"
#include "shader/check/checked_shader.hpp"
#include "shader/cooperative/memory.hpp"
#include "shader/spirv/atomics.hpp"

namespace swivel::shader::checking {
namespace {

using spirv::Instruction;
using spirv::Module;
using spirv::Type;

uint32_t smallestScalarOf(const Type& type) {
  if (type.isSequence()) return smallestScalarOf(*type.element);
  uint32_t smallest = type.isNumber() ? type.bytes : 4;
  for (const spirv::Member& member : type.members) smallest = std::min(smallest, smallestScalarOf(*member.type));
  return smallest;
}

// The type that it accesses in workgroup memory, or null.
const Type* accessedTypeOf(const Module& module, const Instruction& access) {
  const auto isShared = [&](size_t pointer) {
    return module.typeOf(access[pointer]).storage == spv::StorageClassWorkgroup;
  };
  if (access.op == spv::OpCopyMemory) {
    const size_t typed = module.typeOf(access[1]).isUntypedPointer() ? 0 : 1;
    return isShared(0) || isShared(1) ? module.typeOf(access[typed]).element : nullptr;
  }
  const bool moves = access.op == spv::OpLoad || access.op == spv::OpStore || cooperative::accessesMatrix(access.op);
  if ((!moves && !spirv::isAtomic(access.op)) || !isShared(0)) return nullptr;
  return access.type != 0 ? &module.type(access.type) : &module.typeOf(access[moves ? 1 : 3]);
}

bool acquiresOrReleases(const Module& module, const Instruction& atomic) {
  constexpr uint32_t kOrders = uint32_t{spv::MemorySemanticsAcquireMask} | spv::MemorySemanticsReleaseMask |
                               spv::MemorySemanticsAcquireReleaseMask;
  return (module.constant(atomic[2]) & kOrders) != 0;
}

std::set<spirv::Site> findSafeAccesses(const Module& module, const spirv::Usage& usage) {
  struct Interval {
    std::vector<spirv::Site> accesses;
    bool writes = false;
    bool isAtomic = true;
  };
  BarrierIntervals barriers(module, usage);
  std::map<uint32_t, Interval> intervals;
  forEachBlock(module, usage, [&](const spirv::Block& block) {
    for (const Instruction& each : block.body) {
      if (accessedTypeOf(module, each) == nullptr) continue;
      Interval& interval = intervals[barriers.intervalOf(each)];
      interval.accesses.push_back(module.siteOf(each));
      interval.writes |= each.op != spv::OpLoad && each.op != spv::OpCooperativeMatrixLoadKHR;
      interval.isAtomic &= spirv::isAtomic(each.op);
    }
  });
  std::set<spirv::Site> safe;
  for (const auto& [number, interval] : intervals) {
    if (!interval.writes || interval.isAtomic) safe.insert(interval.accesses.begin(), interval.accesses.end());
  }
  return safe;
}

}  // namespace

WorkgroupPlan::WorkgroupPlan(const Module& module, const spirv::Usage& usage) {
  if (usage.workgroupBytes == 0) return;
  safe = findSafeAccesses(module, usage);
  bool hasAtomics = false;
  bool hasLoneFence = false;
  forEachBlock(module, usage, [&](const spirv::Block& block) {
    bool fenced = false;
    for (const Instruction& each : block.body) {
      hasSubgroupBarriers |= isSubgroupBarrier(module, each);
      startsDefined |= each.op == spv::OpCopyMemorySized;
      hasAtomics |= spirv::isAtomic(each.op);
      findsRaces &= !spirv::isAtomic(each.op) || !acquiresOrReleases(module, each);
      fenced = each.op == spv::OpMemoryBarrier || (fenced && each.op != spv::OpControlBarrier);
      const Type* type = accessedTypeOf(module, each);
      if (type == nullptr) continue;
      granuleBytes = std::min(granuleBytes, smallestScalarOf(*type));
      if (accesses.size() < kLastAccess) accesses.push_back(module.siteOf(each));
    }
    hasLoneFence |= fenced;
  });
  findsRaces &= !(hasAtomics && hasLoneFence);
  for (const auto& [id, variable] : usage.variables) {
    const Instruction& definition = module.definition(id);
    startsDefined |= variable.storage == spv::StorageClassWorkgroup &&
                     definition.size() > (definition.op == spv::OpVariable ? 1 : 2);
  }
  firstPlane = alignUp(usage.workgroupBytes, 64U);
  planeBytes = firstPlane / granuleBytes * sizeof(uint32_t);
}

uint32_t WorkgroupPlan::numberOf(spirv::Site access) const {
  const auto found = std::ranges::find(accesses, access);
  return found == accesses.end() ? kLastAccess : uint32_t(found - accesses.begin());
}

bool isSubgroupBarrier(const Module& module, const Instruction& instruction) {
  return (instruction.op == spv::OpControlBarrier || instruction.op == spv::OpMemoryBarrier) &&
         module.constant(instruction[0]) == spv::ScopeSubgroup;
}

}  // namespace swivel::shader::checking
