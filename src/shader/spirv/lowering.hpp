#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// Called around each instruction of a block's body as it is lowered.
class LoweringObserver {
 public:
  virtual ~LoweringObserver() = default;
  virtual void before(const Instruction& instruction) = 0;
  virtual void after(const Instruction& instruction, ValueTable& values) = 0;
};

// Emits the entry point into the current builder, with every call inlined.
ShaderOutputs lower(const Module& module, const Usage& usage, const Invocation& invocation,
                    LoweringObserver* observer = nullptr);

}  // namespace swivel::shader::spirv
