// The little that the harness does to SPIR-V that it has compiled itself.
#pragma once

#include <span>
#include <spirv/unified1/spirv.hpp>

#include "tools/lib/client/pipeline.hpp"

namespace swivel::render {

using Instruction = std::span<const uint32_t>;

std::vector<Instruction> instructionsOf(const client::Spirv& code);
inline spv::Op opcodeOf(Instruction instruction) { return spv::Op(instruction[0] & spv::OpCodeMask); }

// Each shader gets the other's execution modes. Vulkan allows that of the tessellation stages, but GLSL cannot say it.
void swapExecutionModes(client::Spirv& first, client::Spirv& second);

}  // namespace swivel::render
