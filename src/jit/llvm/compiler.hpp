// From a plan to machine code. This header includes none of LLVM's.
#pragma once

#include "jit/llvm_interface.hpp"

namespace swivel::jit::optimizer {

inline constexpr const char* kEntryName = "routine";

// Initialises LLVM, once.
void startLlvm();

// The members of Compiler.
std::string compile(const Plan& plan, const Target& target);
std::unique_ptr<Code> load(std::string_view object);

}  // namespace swivel::jit::optimizer
