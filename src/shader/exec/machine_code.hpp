#pragma once

#include "shader/exec/llvm/compiler.hpp"

namespace swivel::shader {

// The plan's code for the active CPU level, from a routine with the same program, the disk cache or else LLVM. Null
// if it cannot be had, as when the system denies executable memory.
std::shared_ptr<const jit::Code> machineCodeFor(const Plan& plan, const std::string& name);

}  // namespace swivel::shader
