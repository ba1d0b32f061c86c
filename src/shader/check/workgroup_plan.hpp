// How a shader's workgroup memory is shadowed.
#pragma once

#include <set>
#include <vector>

#include "shader/spirv/usage.hpp"

namespace swivel::shader::checking {

// The shadows follow the memory itself, and start as zero like it. Each plane has a word for each granule.
struct WorkgroupPlan {
  enum Plane : uint32_t { kOrigins, kWriters, kReaders, kPlaneCount };
  // Accesses from this number on share it.
  static constexpr uint32_t kLastAccess = 127;

  WorkgroupPlan(const spirv::Module& module, const spirv::Usage& usage);

  uint32_t offsetOf(Plane plane) const { return firstPlane + plane * planeBytes; }
  uint32_t totalBytes() const { return offsetOf(kPlaneCount); }
  uint32_t numberOf(spirv::Site access) const;
  // 0 if the number is shared.
  spirv::Site siteOf(uint32_t number) const { return number < accesses.size() ? accesses[number] : 0; }

  bool mayRace(spirv::Site access) const { return findsRaces && !safe.contains(access); }

  // The size of the smallest scalar that is accessed, up to 4.
  uint32_t granuleBytes = 4;
  uint32_t firstPlane = 0;
  uint32_t planeBytes = 0;
  // Some of it has an initialiser, or is written by a copy of any size.
  bool startsDefined = false;
  // Atomics may order other accesses, which is not followed.
  bool findsRaces = true;
  bool hasSubgroupBarriers = false;
  std::vector<spirv::Site> accesses;
  // Accesses that cannot race: between the barriers around them, nothing writes, or everything is atomic.
  std::set<spirv::Site> safe;
};

// Whether the instruction orders the accesses of one subgroup, but not those of the workgroup.
bool isSubgroupBarrier(const spirv::Module& module, const spirv::Instruction& instruction);

}  // namespace swivel::shader::checking
