// The routine that runs a compute, task or mesh shader, and how workgroups map onto its calls.
#pragma once

#include "jit/routine.hpp"
#include "shader/cooperative/kernels.hpp"
#include "shader/shader.hpp"

namespace swivel::shader::compute {

class AtomicWindow;
class WorkgroupStage;

// The workgroups of one call: `length` of them in a row along x.
struct GroupRun {
  std::array<uint32_t, 3> first;
  uint32_t length;
  std::array<uint32_t, 3> dispatchSize;
  // In an ordered shader: how many more synchronizing instructions may run. The routine yields when it is negative.
  int32_t syncBudget = 0;
  // Only if the atomics commute.
  AtomicWindow* atomicWindow = nullptr;
  // For the stage that MakeStage gives.
  void* stageData = nullptr;
  // Routines hold no host addresses.
  const cooperative::MatrixKernels* matrixKernels = &activeKernels<cooperative::MatrixKernels>();
};

// The routine's parameters.
enum Parameter : uint32_t { kBindings, kGroupRun, kWorkgroupMemory, kSubgroup };

// How a shader's workgroups divide into subgroups and calls.
struct WorkgroupLayout {
  explicit WorkgroupLayout(const Shader& shader);

  bool yields() const { return hasBarriers || ordered; }
  // Workgroup memory is cleared between calls, so a call may then run only one workgroup.
  bool loopsOverGroups() const { return !yields() && workgroupBytes == 0 && !inDraw; }
  // If this holds, or with barriers, a call runs only the subgroup that kSubgroup names. Otherwise it runs them all.
  bool subgroupsRunAlone() const { return ordered && !hasBarriers && workgroupBytes == 0; }

  std::array<uint32_t, 3> size;
  uint32_t invocations;
  // More than 1 if a subgroup is wider than lane IR, and the shader can tell.
  uint32_t partsPerSubgroup;
  // Of 16 lanes for each part.
  uint32_t subgroups;
  uint32_t workgroupBytes;
  bool hasBarriers;
  // A task or mesh shader. Each workgroup has outputs of its own, and the tiler orders the atomics.
  bool inDraw;
  // The shader's result depends on the order of its atomics.
  bool ordered;
  // Each four lanes are a 2x2 square of invocations. Otherwise lanes are in the order of LocalInvocationIndex.
  bool squareQuads;
  // More than 1 if small workgroups are packed into one subgroup.
  uint32_t groupsPerSubgroup;
  // The shader has atomics on buffers or images, and their order cannot show.
  bool atomicsCommute;
};

// Extends the built-ins of a subgroup with what a task or mesh shader needs.
using MakeStage = std::unique_ptr<WorkgroupStage> (*)(const WorkgroupStage& ids, const ShaderInfo& shader);

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound, MakeStage makeStage = nullptr);

}  // namespace swivel::shader::compute
