// Finds races on workgroup memory, and keeps its origins. One thread runs a whole workgroup, so it needs no host.
#pragma once

#include "shader/check/host_calls.hpp"
#include "shader/check/shadow.hpp"
#include "shader/check/workgroup_plan.hpp"

namespace swivel::shader::checking {

// Each granule remembers its last writer and its last reader, with the number of barriers that they had passed. Two
// accesses race if that number is the same. A write that changes nothing races with nothing.
class WorkgroupMemory {
 public:
  WorkgroupMemory(const WorkgroupPlan& plan, const HostCalls& host, StageInterface& stage);

  void passBarrier(bool ofSubgroup) const;

  // These come before the access itself.
  Shadows read(const spirv::Place& place, spirv::Site site, bool atomic) const;
  void write(const spirv::Place& place, spirv::Site site, spirv::ScalarSpan value, const Shadows& shadows) const;
  // Gives the origin of the old value.
  ir::UInt modify(const spirv::Place& place, spirv::Site site, ir::UInt operand, bool replaces) const;
  // This comes after a write, and finds lanes that wrote the same granule.
  void finishWrite(const spirv::Place& place, spirv::Site site, spirv::ScalarSpan value) const;

 private:
  class Access;

  const WorkgroupPlan& plan_;
  const HostCalls& host_;
  ir::UInt invocation_;
  // Barriers passed, and subgroup barriers since the last of them. Both saturate.
  ir::Variable<ir::UInt> epoch_{1U};
  ir::Variable<ir::UInt> subgroupEpoch_{0U};
};

}  // namespace swivel::shader::checking
