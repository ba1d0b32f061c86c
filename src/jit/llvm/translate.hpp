#pragma once

#include <llvm-c/Types.h>

#include "jit/plan.hpp"

namespace swivel::jit::optimizer {

// Adds the plan's EntryPoint to `module`.
void translate(const Plan& plan, Isa level, LLVMModuleRef module);

}  // namespace swivel::jit::optimizer
