#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

class Images;
class Storage;
class Subgroup;

// The parts of a lowering that is in progress.
struct LoweringState {
  ValueTable& values;
  const Storage& storage;
  const Images& images;
  Subgroup& subgroup;
};

// Follows a shader as it is lowered, and may emit code of its own.
class LoweringObserver {
 public:
  virtual ~LoweringObserver() = default;

  // Around the whole shader, in the control flow that builds it.
  virtual void start(const LoweringState& /*state*/) {}
  virtual void finish() {}
  // Around each statement and each inlined call. `continues` says whether what follows is reachable.
  virtual void enter(const Statement& /*statement*/) {}
  virtual void leave(const Statement& /*statement*/, bool /*continues*/) {}
  virtual void enterCall(const Instruction& /*call*/) {}
  virtual void leaveCall(bool /*continues*/) {}
  // Around a function that a cooperative matrix instruction applies to elements. Its result has the function's id.
  virtual void enterCallback(Id /*function*/) {}
  virtual void leaveCallback() {}
  // Around any other instruction of a block's body. A RelaxedPrecision result has not been narrowed yet.
  virtual void before(const Instruction& instruction) = 0;
  virtual void after(const Instruction& instruction, ValueTable& values) = 0;
};

// Emits the entry point into the current builder, with every call inlined.
ShaderOutputs lower(const Module& module, const Usage& usage, const Invocation& invocation,
                    LoweringObserver* observer = nullptr);

}  // namespace swivel::shader::spirv
