#pragma once

#include "shader/compute/routine.hpp"
#include "texture/probe/recording.hpp"

namespace swivel::shader::compute {

// While it is Current, a dispatch on this thread follows one invocation.
struct InvocationTrace {
  std::array<uint32_t, 3> globalId;
  texture::probe::Recording recording;
  // As nameOfStage() gives it. A launch of rays follows its invocation too.
  const char* stage = "compute";
};

// Each workgroup still runs once: that of the traced invocation with probes, and the others through `plain`.
jit::RoutinePtr tracedRoutine(InvocationTrace& trace, const Shader& shader, jit::RoutinePtr plain,
                              FunctionRef<void()> build);

}  // namespace swivel::shader::compute
