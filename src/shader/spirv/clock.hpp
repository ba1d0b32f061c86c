// The shader clocks. They count SPIR-V instructions rather than time, so that they read the same in every run.
#pragma once

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

// Whether it reads the device's clock, which all invocations share, and not its subgroup's.
bool readsDeviceClock(const Module& module, const Instruction& instruction);

// For one run of a shader.
class Clocks {
 public:
  // `bindings` is where the routine finds the Bindings.
  explicit Clocks(ir::Address bindings);

  // Counts one instruction. It emits nothing until flush(), which must come before the active lanes change.
  void tick() { ++pending_; }
  void flush();

  // For OpReadClockKHR.
  Scalars read(const Operation& operation);

 private:
  ir::ULong advanceDeviceClock(ir::ULong now) const;

  ir::Address bindings_;
  // In frame memory, not in variables, so that the lanes share them however they diverge.
  ir::Pointer executed_;
  ir::Pointer addedToDevice_;
  uint64_t pending_ = 0;
};

}  // namespace swivel::shader::spirv
