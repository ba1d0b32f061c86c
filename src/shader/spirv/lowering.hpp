#pragma once

#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// Emits the entry point into the current builder, with every call inlined.
ShaderOutputs lower(const Module& module, const Usage& usage, const Invocation& invocation);

}  // namespace swivel::shader::spirv
