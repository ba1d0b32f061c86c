// The routine that runs a compute shader, and how it shares out the work.
#pragma once

#include "jit/routine.hpp"
#include "shader/shader.hpp"

namespace swivel::shader::compute {

// The workgroups of one call: `length` of them in a row along x.
struct GroupRun {
  std::array<uint32_t, 3> first;
  uint32_t length;
  std::array<uint32_t, 3> dispatchSize;
  // In an ordered shader: how many more synchronizing instructions may run. The routine yields when it is negative.
  int32_t allowance = 0;
};

// What the routine is passed.
enum Parameter : uint32_t { kBindings, kGroupRun, kWorkgroupMemory, kSubgroup };

struct Shape {
  explicit Shape(const Shader& shader);

  bool yields() const { return hasBarriers || ordered; }
  // Workgroup memory is cleared between calls, so a call may then run only one workgroup.
  bool loopsOverGroups() const { return !yields() && workgroupBytes == 0; }
  // With barriers, or if this holds, a call runs the one subgroup that kSubgroup names. Any other runs them all.
  bool subgroupsRunAlone() const { return ordered && !hasBarriers && workgroupBytes == 0; }

  std::array<uint32_t, 3> size;
  uint32_t invocations;
  uint32_t subgroups;
  uint32_t workgroupBytes;
  bool hasBarriers;
  // Its result depends on the order of its atomics.
  bool ordered;
  // Above 1, tiny workgroups without subgroup operations share a subgroup, unless they may wait for each other.
  uint32_t groupsPerSubgroup;
};

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::shader::compute
