#include "shader/compute/routine.hpp"

#include "base/current.hpp"
#include "base/geometry.hpp"
#include "shader/compute/atomic_window.hpp"
#include "shader/compute/traced_routine.hpp"
#include "shader/compute/wide_subgroups.hpp"
#include "shader/shader_routines.hpp"
#include "shader/subgroup_size.hpp"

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
  ComputeStage(const WorkgroupLayout& layout, UInt groupInRun, UInt subgroup)
      : layout_(layout), groupInRun_(groupInRun), subgroup_(subgroup) {}

  UInt input(uint32_t, Interpolation, const InputPosition&) override { return 0U; }

  UInt builtIn(spv::BuiltIn which, uint32_t element) override {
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

  void preemptionPoint() override {
    const ir::Pointer syncBudget = ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, syncBudget);
    const ir::Int left = ir::load<ir::Int>(syncBudget) - 1;
    ir::store(syncBudget, left);
    ir::ifThen(ir::any(left < 0), [] { ir::Builder::current().emit(ir::Op::Yield, ir::Type::Void); });
  }

  ir::Address subgroupPart() override {
    return layout_.partsPerSubgroup > 1 ? ir::parameter(kSubgroup) : ir::Address();
  }

  ir::Bool hasWork() const {
    if (!sharesSubgroup()) return layout_.invocations % kLanes == 0 ? true : position() < layout_.invocations;
    const UInt groupsLeft = loadFromRun(offsetof(GroupRun, length)) - groupInRun_;
    return ir::laneIndex() < min(groupsLeft, layout_.groupsPerSubgroup) * layout_.invocations;
  }

 private:
  bool sharesSubgroup() const { return layout_.groupsPerSubgroup > 1; }
  UInt firstGroupId(uint32_t axis) const {
    return loadFromRun(offsetof(GroupRun, first), axis) + (axis == 0 ? groupInRun_ : 0U);
  }
  UInt groupId(uint32_t axis) const {
    return axis == 0 && sharesSubgroup() ? firstGroupId(0) + ir::laneIndex() / layout_.invocations : firstGroupId(axis);
  }
  // Counts the lanes of a workgroup.
  UInt position() const {
    return sharesSubgroup() ? ir::laneIndex() % layout_.invocations : subgroup_ * kLanes + ir::laneIndex();
  }

  UInt localIndex() const {
    if (!layout_.squareQuads) return position();
    return (localId(2) * layout_.size[1] + localId(1)) * layout_.size[0] + localId(0);
  }

  // The x or y of an invocation, when quads are squares. Those follow each other along x, then y, then z.
  UInt localIdInSquares(uint32_t axis) const {
    const UInt quad = position() / 4U;
    const UInt square = axis == 0 ? quad : quad / (layout_.size[0] / 2);
    return square % (layout_.size[axis] / 2) * 2U + (ir::laneIndex() >> axis & 1U);
  }

  // Wherever the sizes allow, this is uniform or a uniform plus the lane, which lets the back end use contiguous loads.
  UInt localId(uint32_t axis) const {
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

  UInt globalId(uint32_t axis) const {
    if (axis == 0 && sharesSubgroup() && layout_.size[0] == layout_.invocations)
      return firstGroupId(0) * layout_.size[0] + ir::laneIndex();
    return groupId(axis) * layout_.size[axis] + localId(axis);
  }

  const WorkgroupLayout& layout_;
  UInt groupInRun_;
  UInt subgroup_;
};

// Lanes reconverge after each loop, so a workgroup that waits for another in its own subgroup would deadlock.
bool mayShareSubgroup(const Shader& shader) {
  const ShaderInfo& info = shader.info();
  return shader.workgroupBytes() == 0 && !info.usesSubgroups && !info.usesQuads && !info.mayWaitForOthers;
}

void buildCall(const Shader& shader, const texture::Bindings& bound) {
  const WorkgroupLayout layout(shader);
  const auto runSubgroup = [&](UInt groupInRun, UInt subgroup) {
    ComputeStage stage(layout, groupInRun, subgroup);
    ir::ifThen(stage.hasWork(), [&] {
      shader.build({.stage = stage,
                    .bound = bound,
                    .bindings = ir::parameter(kBindings),
                    .workgroupMemory = ir::parameter(kWorkgroupMemory)});
    });
  };
  const auto runGroup = [&](UInt groupInRun) {
    if (layout.subgroups == 1) return runSubgroup(groupInRun, 0U);
    ir::repeat(layout.subgroups, [&](UInt subgroup) { runSubgroup(groupInRun, subgroup); });
  };

  if (layout.partsPerSubgroup > 1)
    return runSubgroup(0U,
                       ir::loadInvariant<UInt>(ir::Pointer{ir::parameter(kSubgroup)} + offsetof(SubgroupPart, index)));
  // The clamp never takes effect, but lets the builder drop bounds checks on workgroup memory.
  if (layout.hasBarriers || layout.subgroupsRunAlone())
    return runSubgroup(0U, min(ir::convert<UInt>(ir::parameter(kSubgroup)), layout.subgroups - 1));
  if (!layout.loopsOverGroups()) return runGroup(0U);
  const UInt steps =
      (loadFromRun(offsetof(GroupRun, length)) + (layout.groupsPerSubgroup - 1)) / layout.groupsPerSubgroup;
  ir::repeat(steps, [&](UInt step) { runGroup(step * layout.groupsPerSubgroup); });
}

void build(const Shader& shader, const texture::Bindings& bound) {
  if (!WorkgroupLayout(shader).atomicsCommute) return buildCall(shader, bound);
  const ir::Pointer window = ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, atomicWindow);
  AtomicWindow::emitThrough(ir::loadInvariant<ir::Address>(window), [&] { buildCall(shader, bound); });
}

}  // namespace

WorkgroupLayout::WorkgroupLayout(const Shader& shader)
    : size(shader.info().workgroupSize),
      invocations(size[0] * size[1] * size[2]),
      partsPerSubgroup(shader.info().usesSubgroups && invocations > kLanes ? divideRoundingUp(subgroupSize(), kLanes)
                                                                           : 1),
      subgroups(divideRoundingUp(invocations, kLanes * partsPerSubgroup)),
      workgroupBytes(shader.workgroupBytes()),
      hasBarriers(shader.info().yields || partsPerSubgroup > 1),
      ordered(shader.info().atomics.needsOrder()),
      squareQuads(shader.info().hasMode(spv::ExecutionModeDerivativeGroupQuadsKHR)),
      groupsPerSubgroup(subgroups == 1 && mayShareSubgroup(shader) ? kLanes / invocations : 1),
      atomicsCommute(shader.info().atomics.kinds != 0 && !ordered) {}

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound) {
  jit::RoutinePtr routine =
      shader.routines().find({}, "compute", bound, [&shader](const texture::Bindings& known) { build(shader, known); });
  if (InvocationTrace* trace = Current<InvocationTrace>::pointer)
    routine = tracedRoutine(*trace, shader, std::move(routine), [&] { buildCall(shader, bound); });
  const WorkgroupLayout layout(shader);
  return layout.partsPerSubgroup > 1 ? wideSubgroupRoutine(std::move(routine), layout) : routine;
}

}  // namespace swivel::shader::compute
