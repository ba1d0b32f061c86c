#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// Is told of each instruction of a block's body as it is lowered.
class Witness {
 public:
  virtual ~Witness() = default;
  virtual void before(const Instruction& instruction) = 0;
  virtual void after(const Instruction& instruction, Values& values) = 0;
};

// Emits the entry point into the current builder, with every call inlined.
ShaderOutputs lower(const Module& module, const Usage& usage, const Invocation& invocation, Witness* witness = nullptr);

}  // namespace swivel::shader::spirv
