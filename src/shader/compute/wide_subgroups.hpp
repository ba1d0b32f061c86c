// Subgroups of 32 or 64 invocations, as two or four calls of 16 lanes that meet at each subgroup operation.
#pragma once

#include "shader/compute/routine.hpp"

namespace swivel::shader::compute {

// `part` takes a SubgroupPart as its kSubgroup. The result runs a whole subgroup, and yields only at workgroup barriers
// and when it is preempted.
jit::RoutinePtr wideSubgroupRoutine(jit::RoutinePtr part, const WorkgroupLayout& layout);

}  // namespace swivel::shader::compute
