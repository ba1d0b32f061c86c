#pragma once

#include "shader/exec/llvm/compiler.hpp"

namespace swivel::shader {

// The plan's code for the active CPU level, from the disk cache or else from LLVM. Null if it cannot be had, as when
// the system denies executable memory.
std::unique_ptr<jit::Code> machineCodeFor(const Plan& plan, const std::string& name);

}  // namespace swivel::shader
