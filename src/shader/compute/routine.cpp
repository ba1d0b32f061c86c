#include "shader/compute/routine.hpp"

#include "base/current.hpp"
#include "base/geometry.hpp"
#include "shader/compute/atomic_window.hpp"
#include "shader/compute/stage.hpp"
#include "shader/compute/traced_routine.hpp"
#include "shader/compute/wide_subgroups.hpp"
#include "shader/shader_routines.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::compute {
namespace {

using ir::kLanes;
using ir::UInt;

// Lanes reconverge after each loop, so a workgroup that waits for another in its own subgroup would deadlock.
bool mayShareSubgroup(const Shader& shader) {
  const ShaderInfo& info = shader.info();
  return shader.workgroupBytes() == 0 && !info.usesSubgroups && !info.usesQuads && !info.mayWaitForOthers;
}

void buildCall(const Shader& shader, const texture::Bindings& bound, MakeStage makeStage) {
  const WorkgroupLayout layout(shader);
  const auto runSubgroup = [&](UInt groupInRun, UInt subgroup) {
    const WorkgroupStage ids(layout, groupInRun, subgroup);
    const std::unique_ptr<WorkgroupStage> stage =
        makeStage ? makeStage(ids, shader.info()) : std::make_unique<WorkgroupStage>(ids);
    ir::ifThen(ids.hasWork(), [&] {
      shader.build({.stage = *stage,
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

void build(const Shader& shader, const texture::Bindings& bound, MakeStage makeStage) {
  if (!WorkgroupLayout(shader).atomicsCommute) return buildCall(shader, bound, makeStage);
  const ir::Pointer window = ir::Pointer{ir::parameter(kGroupRun)} + offsetof(GroupRun, atomicWindow);
  AtomicWindow::emitThrough(ir::loadInvariant<ir::Address>(window), [&] { buildCall(shader, bound, makeStage); });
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
      inDraw(shader.info().stage != VK_SHADER_STAGE_COMPUTE_BIT),
      ordered(shader.info().atomics.needsOrder() && !inDraw),
      squareQuads(shader.info().hasMode(spv::ExecutionModeDerivativeGroupQuadsKHR)),
      groupsPerSubgroup(subgroups == 1 && !inDraw && mayShareSubgroup(shader) ? kLanes / invocations : 1),
      atomicsCommute(shader.info().atomics.kinds != 0 && !ordered && !inDraw) {}

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound, MakeStage makeStage) {
  jit::RoutinePtr routine =
      shader.routines().find({}, nameOfStage(shader.info().stage), bound,
                             [&shader, makeStage](const texture::Bindings& known) { build(shader, known, makeStage); });
  if (InvocationTrace* trace = Current<InvocationTrace>::pointer)
    routine = tracedRoutine(*trace, shader, std::move(routine), [&] { buildCall(shader, bound, makeStage); });
  const WorkgroupLayout layout(shader);
  return layout.partsPerSubgroup > 1 ? wideSubgroupRoutine(std::move(routine), layout) : routine;
}

}  // namespace swivel::shader::compute
