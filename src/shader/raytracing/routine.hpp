// The routine that runs one shader of a ray tracing pipeline. shader_call.hpp has its parameters.
#pragma once

#include "jit/routine.hpp"
#include "shader/shader.hpp"

namespace swivel::shader::raytracing {

void buildRoutine(const Shader& shader, const texture::Bindings& bound);
jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::shader::raytracing
