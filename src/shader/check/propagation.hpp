// The shadows of instructions that need nothing but their operands. An operand that cannot change the result, such as
// one that is not selected, does not make it undefined.
#pragma once

#include "shader/check/shadow.hpp"
#include "shader/spirv/subgroup_lanes.hpp"

namespace swivel::shader::checking {

// For those that only rearrange or choose scalars, which keep their whole shadows. Nothing for any other.
std::optional<Shadows> movedShadows(const spirv::Operation& operation, const ShadowTable& table);

// For the rest. The instruction has been lowered.
Shadows computedShadows(const spirv::Operation& operation, const ShadowTable& table, spirv::Subgroup& subgroup);

// The operands of one of the latter that are values.
spirv::Words valueOperandsOf(const spirv::Instruction& instruction);

}  // namespace swivel::shader::checking
