#pragma once

#include <llvm-c/Types.h>

#include "base/target.hpp"
#include "jit/plan.hpp"

namespace swivel::jit::optimizer {

// Adds the plan's EntryPoint to `module`.
void translate(const Plan& plan, const Target& target, LLVMModuleRef module);

}  // namespace swivel::jit::optimizer
