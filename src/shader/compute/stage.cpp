#include "shader/compute/stage.hpp"

#include "base/geometry.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::compute {

using ir::kLanes;
using ir::UInt;

UInt loadFromRun(size_t offset, uint32_t element) {
  return ir::loadInvariant<UInt>(ir::Pointer{ir::parameter(kGroupRun)} + (offset + element * sizeof(uint32_t)));
}

UInt WorkgroupStage::builtIn(spv::BuiltIn which, uint32_t element) {
  const uint32_t axis = element % 3;
  switch (which) {
    case spv::BuiltInNumWorkgroups: return loadFromRun(offsetof(GroupRun, dispatchSize), axis);
    case spv::BuiltInWorkgroupSize: return layout_.size[axis];
    case spv::BuiltInWorkgroupId: return groupId(axis);
    case spv::BuiltInLocalInvocationId: return localId(axis);
    case spv::BuiltInGlobalInvocationId: return globalId(axis);
    case spv::BuiltInLocalInvocationIndex: return localIndex();
    case spv::BuiltInNumSubgroups: return divideRoundingUp(layout_.invocations, subgroupSize());
    case spv::BuiltInSubgroupId: return subgroupSize() == kLanes ? subgroup_ : position() / subgroupSize();
    default: return 0U;
  }
}

void WorkgroupStage::preemptionPoint() {
  if (!layout_.ordered) return;
  const ir::Pointer syncBudget = ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, syncBudget);
  const ir::Int left = ir::load<ir::Int>(syncBudget) - 1;
  ir::store(syncBudget, left);
  ir::ifThen(ir::any(left < 0), [] { ir::Builder::current().emit(ir::Op::Yield, ir::Type::Void); });
}

ir::Address WorkgroupStage::subgroupPart() {
  return layout_.partsPerSubgroup > 1 ? ir::parameter(kSubgroup) : ir::Address();
}

ir::Address WorkgroupStage::matrixKernels() {
  return ir::loadInvariant<ir::Address>(ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, matrixKernels));
}

ir::Bool WorkgroupStage::hasWork() const {
  if (!sharesSubgroup()) return layout_.invocations % kLanes == 0 ? true : position() < layout_.invocations;
  const UInt groupsLeft = loadFromRun(offsetof(GroupRun, length)) - groupInRun_;
  return ir::laneIndex() < min(groupsLeft, layout_.groupsPerSubgroup) * layout_.invocations;
}

UInt WorkgroupStage::firstGroupId(uint32_t axis) const {
  return loadFromRun(offsetof(GroupRun, first), axis) + (axis == 0 ? groupInRun_ : 0U);
}

UInt WorkgroupStage::groupId(uint32_t axis) const {
  return axis == 0 && sharesSubgroup() ? firstGroupId(0) + ir::laneIndex() / layout_.invocations : firstGroupId(axis);
}

UInt WorkgroupStage::position() const {
  return sharesSubgroup() ? ir::laneIndex() % layout_.invocations : subgroup_ * kLanes + ir::laneIndex();
}

UInt WorkgroupStage::localIndex() const {
  if (!layout_.squareQuads) return position();
  return (localId(2) * layout_.size[1] + localId(1)) * layout_.size[0] + localId(0);
}

// The x or y of an invocation, when quads are squares. Those follow each other along x, then y, then z.
UInt WorkgroupStage::localIdInSquares(uint32_t axis) const {
  const UInt quad = position() / 4U;
  const UInt square = axis == 0 ? quad : quad / (layout_.size[0] / 2);
  return square % (layout_.size[axis] / 2) * 2U + (ir::laneIndex() >> axis & 1U);
}

// Wherever the sizes allow, this is uniform or a uniform plus the lane, which lets the back end use contiguous loads.
UInt WorkgroupStage::localId(uint32_t axis) const {
  const uint32_t size = layout_.size[axis];
  const uint32_t below = axis == 0 ? 1 : axis == 1 ? layout_.size[0] : layout_.size[0] * layout_.size[1];
  if (size == 1) return 0U;
  if (layout_.squareQuads && axis < 2) return localIdInSquares(axis);
  const bool outermost = below * size == layout_.invocations;
  const auto wrap = [&](UInt index) { return outermost ? index : index % size; };
  if (below % kLanes == 0) return wrap(subgroup_ / (below / kLanes));
  if (below == 1 && size % kLanes == 0) return wrap(subgroup_ * kLanes) + ir::laneIndex();
  if (kLanes % (below * size) == 0) return ir::laneIndex() / below % size;
  return wrap(position() / below);
}

UInt WorkgroupStage::globalId(uint32_t axis) const {
  if (axis == 0 && sharesSubgroup() && layout_.size[0] == layout_.invocations)
    return firstGroupId(0) * layout_.size[0] + ir::laneIndex();
  return groupId(axis) * layout_.size[axis] + localId(axis);
}

}  // namespace swivel::shader::compute
