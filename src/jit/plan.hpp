// A lowered program, with what the tiers need to know about it.
#pragma once

#include "ir/step.hpp"
#include "ir/uniformity.hpp"

namespace swivel::jit {

// The part of a program in which a value or variable is needed, and its place among the registers.
struct Lifetime {
  ir::Id first = ir::kNoId;
  ir::Id last = 0;
  uint32_t offset = 0;
};

// A call's memory is its frame, then the registers, then a scalar for each register, in which compiled code keeps
// uniform values across a Yield. The first register is the interpreter's own.
struct Plan {
  explicit Plan(ir::Program lowered);

  const ir::Instruction& at(ir::Id id) const { return program.instructions[id]; }
  ir::Id size() const { return ir::Id(program.instructions.size()); }
  ir::StepKind kindOf(ir::Id id) const;
  // Whether an access is to the frame, which no other thread can write.
  bool accessesFrame(ir::Id id) const;
  uint32_t scalarOffset(const Lifetime& lifetime) const { return registerBytes + lifetime.offset / ir::kLanes; }
  size_t memoryBytes() const {
    return (size_t{program.frameBytes} + scalarOffset({.offset = registerBytes}) + 63) / 64 * 64;
  }

  ir::Program program;
  ir::Structure structure;
  ir::Uniformity uniformity;
  std::vector<Lifetime> values;
  std::vector<Lifetime> variables;
  uint32_t registerBytes = ir::kRegisterBytes;
};

}  // namespace swivel::jit
