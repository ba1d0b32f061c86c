#include "shader/compute/routine.hpp"

#include "base/geometry.hpp"
#include "shader/shader_routines.hpp"

namespace swivel::shader::compute {
namespace {

using ir::kLanes;
using ir::UInt;

UInt loadFromRun(size_t offset, uint32_t element = 0) {
  return ir::loadInvariant<UInt>(ir::Pointer{ir::parameter(kGroupRun)} + (offset + element * sizeof(uint32_t)));
}

// The built-ins of one subgroup.
class ComputeStage final : public StageInterface {
 public:
  ComputeStage(const Shape& shape, UInt groupInRun, UInt subgroup)
      : shape_(shape), groupInRun_(groupInRun), subgroup_(subgroup) {}

  UInt input(uint32_t, Interpolation, const InputPosition&) override { return 0U; }

  UInt builtIn(spv::BuiltIn which, uint32_t element) override {
    const uint32_t axis = element % 3;
    switch (which) {
      case spv::BuiltInNumWorkgroups: return loadFromRun(offsetof(GroupRun, dispatchSize), axis);
      case spv::BuiltInWorkgroupSize: return shape_.size[axis];
      case spv::BuiltInWorkgroupId: return groupId(axis);
      case spv::BuiltInLocalInvocationId: return localId(axis);
      case spv::BuiltInGlobalInvocationId: return globalId(axis);
      case spv::BuiltInLocalInvocationIndex: return localIndex();
      case spv::BuiltInNumSubgroups: return shape_.subgroups;
      case spv::BuiltInSubgroupId: return subgroup_;
      default: return 0U;
    }
  }

  void awaitTurn() override {
    const ir::Pointer allowance = ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, allowance);
    const ir::Int left = ir::load<ir::Int>(allowance) - 1;
    ir::store(allowance, left);
    ir::ifThen(ir::any(left < 0), [] { ir::Builder::current().emit(ir::Op::Yield, ir::Type::Void); });
  }

  ir::Bool hasWork() const {
    if (!sharesSubgroup()) return shape_.invocations % kLanes == 0 ? true : localIndex() < shape_.invocations;
    const UInt groupsLeft = loadFromRun(offsetof(GroupRun, length)) - groupInRun_;
    return ir::laneIndex() < min(groupsLeft, shape_.groupsPerSubgroup) * shape_.invocations;
  }

 private:
  bool sharesSubgroup() const { return shape_.groupsPerSubgroup > 1; }
  UInt firstGroupId(uint32_t axis) const {
    return loadFromRun(offsetof(GroupRun, first), axis) + (axis == 0 ? groupInRun_ : 0U);
  }
  UInt groupId(uint32_t axis) const {
    return axis == 0 && sharesSubgroup() ? firstGroupId(0) + ir::laneIndex() / shape_.invocations : firstGroupId(axis);
  }
  UInt localIndex() const {
    return sharesSubgroup() ? ir::laneIndex() % shape_.invocations : subgroup_ * kLanes + ir::laneIndex();
  }

  // Wherever the sizes allow, this is uniform or a uniform plus the lane, which the back end makes much of.
  UInt localId(uint32_t axis) const {
    const uint32_t size = shape_.size[axis];
    const uint32_t below = axis == 0 ? 1 : axis == 1 ? shape_.size[0] : shape_.size[0] * shape_.size[1];
    if (size == 1) return 0U;
    const bool outermost = below * size == shape_.invocations;
    const auto wrap = [&](UInt index) { return outermost ? index : index % size; };
    if (below % kLanes == 0) return wrap(subgroup_ / (below / kLanes));
    if (below == 1 && size % kLanes == 0) return wrap(subgroup_ * kLanes) + ir::laneIndex();
    if (kLanes % (below * size) == 0) return ir::laneIndex() / below % size;
    return wrap(localIndex() / below);
  }

  UInt globalId(uint32_t axis) const {
    if (axis == 0 && sharesSubgroup() && shape_.size[0] == shape_.invocations)
      return firstGroupId(0) * shape_.size[0] + ir::laneIndex();
    return groupId(axis) * shape_.size[axis] + localId(axis);
  }

  const Shape& shape_;
  UInt groupInRun_;
  UInt subgroup_;
};

void buildSubgroup(const Shader& shader, const texture::Bindings& bound, ComputeStage stage) {
  ir::ifThen(stage.hasWork(), [&] {
    shader.build({.stage = stage,
                  .bound = bound,
                  .bindings = ir::parameter(kBindings),
                  .workgroupMemory = ir::parameter(kWorkgroupMemory)});
  });
}

// Lanes go on only when all have left a loop, so a workgroup could wait for ever for one that shared its subgroup.
bool mayShareSubgroup(const Shader& shader) {
  const ShaderInfo& info = shader.info();
  return shader.workgroupBytes() == 0 && !info.usesSubgroups && !info.usesQuads && !info.mayWaitForOthers;
}

void build(const Shader& shader, const texture::Bindings& bound) {
  const Shape shape(shader);
  const auto runSubgroup = [&](UInt groupInRun, UInt subgroup) {
    buildSubgroup(shader, bound, {shape, groupInRun, subgroup});
  };
  const auto runGroup = [&](UInt groupInRun) {
    if (shape.subgroups == 1) return runSubgroup(groupInRun, 0U);
    ir::repeat(shape.subgroups, [&](UInt subgroup) { runSubgroup(groupInRun, subgroup); });
  };

  // The limit changes nothing, but lets the builder drop bounds checks on workgroup memory.
  if (shape.hasBarriers || shape.subgroupsRunAlone())
    return runSubgroup(0U, min(ir::convert<UInt>(ir::parameter(kSubgroup)), shape.subgroups - 1));
  if (!shape.loopsOverGroups()) return runGroup(0U);
  const UInt steps =
      (loadFromRun(offsetof(GroupRun, length)) + (shape.groupsPerSubgroup - 1)) / shape.groupsPerSubgroup;
  ir::repeat(steps, [&](UInt step) { runGroup(step * shape.groupsPerSubgroup); });
}

}  // namespace

Shape::Shape(const Shader& shader)
    : size(shader.info().workgroupSize),
      invocations(size[0] * size[1] * size[2]),
      subgroups(divideRoundingUp(invocations, kLanes)),
      workgroupBytes(shader.workgroupBytes()),
      hasBarriers(shader.info().yields),
      ordered(shader.info().atomics.needsOrder()),
      groupsPerSubgroup(subgroups == 1 && mayShareSubgroup(shader) ? kLanes / invocations : 1) {}

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound) {
  return shader.routines().find({}, "compute", bound,
                                [&shader](const texture::Bindings& known) { build(shader, known); });
}

}  // namespace swivel::shader::compute
