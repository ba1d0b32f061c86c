// Subgroup and quad operations.
#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/subgroup_lanes.hpp"

namespace swivel::shader::spirv {

// Of the 16, whatever the subgroup's size.
ir::UInt firstActiveLane();

// Nothing for an instruction outside the family.
std::optional<Scalars> evaluateSubgroup(const Operation& operation, Subgroup& subgroup);

// Which operand a broadcast, shuffle, rotation or swap takes from another invocation. Nothing for other instructions.
std::optional<size_t> movedOperandOf(const Instruction& instruction);
// Moves `values` between invocations as that instruction moves its operand. An inactive invocation gives zero.
Scalars moveBetweenLanes(const Operation& operation, ScalarSpan values, Subgroup& subgroup);

inline bool isGroupArithmetic(spv::Op op) {
  return op >= spv::OpGroupNonUniformIAdd && op <= spv::OpGroupNonUniformLogicalXor;
}
// The greatest `value` among the invocations that a reduction or scan combines.
ir::UInt greatestCombined(const Operation& operation, ir::UInt value, Subgroup& subgroup);

}  // namespace swivel::shader::spirv
