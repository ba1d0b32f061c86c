#pragma once

#include "shader/compute/routine.hpp"

namespace swivel::shader::compute {

// A member of the routine's GroupRun.
ir::UInt loadFromRun(size_t offset, uint32_t element = 0);

// The built-ins of one subgroup.
class WorkgroupStage : public StageInterface {
 public:
  WorkgroupStage(const WorkgroupLayout& layout, ir::UInt groupInRun, ir::UInt subgroup)
      : layout_(layout), groupInRun_(groupInRun), subgroup_(subgroup) {}

  ir::UInt input(uint32_t, Interpolation, const InputPosition&) override { return 0U; }
  ir::UInt builtIn(spv::BuiltIn which, uint32_t element) override;
  void preemptionPoint() override;
  ir::Address subgroupPart() override;
  ir::Address matrixKernels() override;

  ir::Bool hasWork() const;

 protected:
  // Counts the lanes of a workgroup.
  ir::UInt position() const;

 private:
  bool sharesSubgroup() const { return layout_.groupsPerSubgroup > 1; }
  ir::UInt firstGroupId(uint32_t axis) const;
  ir::UInt groupId(uint32_t axis) const;
  ir::UInt localIndex() const;
  ir::UInt localIdInSquares(uint32_t axis) const;
  ir::UInt localId(uint32_t axis) const;
  ir::UInt globalId(uint32_t axis) const;

  const WorkgroupLayout& layout_;
  ir::UInt groupInRun_;
  ir::UInt subgroup_;
};

}  // namespace swivel::shader::compute
