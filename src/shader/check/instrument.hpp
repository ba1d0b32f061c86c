// Lowers a shader with the checks of SWIVEL_CHECK. docs/internals/shader-checks.md describes the method.
#pragma once

#include "shader/check/checked_shader.hpp"

namespace swivel::shader::checking {

// As spirv::lower(), with the same outputs.
ShaderOutputs lowerWithChecks(const CheckedShader& shader, const spirv::Module& module, const spirv::Usage& usage,
                              const Invocation& invocation);

}  // namespace swivel::shader::checking
