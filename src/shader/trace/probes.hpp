// What a trace learns of a shader from outside. These may only be called while a routine is probed.
#pragma once

#include "shader/shader.hpp"
#include "shader/symbols.hpp"

namespace swivel::shader::spirv {
class Module;
struct Usage;
}  // namespace swivel::shader::spirv

namespace swivel::shader::tracing {

struct BuiltInVector {
  spv::BuiltIn which;
  const char* name;
  texture::NumberType type;
  uint32_t count = 1;
};

// What the ProbedRoutine was given.
const Symbols& symbols();
texture::probe::Fields describe(const Symbols::Vector& vector);
void probeOutputs(const ShaderOutputs& outputs);

// As spirv::lower(), with the probes that symbols() asks for.
ShaderOutputs lowerWithProbes(const spirv::Module& module, const spirv::Usage& usage, const Invocation& invocation);

}  // namespace swivel::shader::tracing
