// A plan's code for the active CPU level. It is null if it cannot be had, as when the system denies executable memory.
#pragma once

#include "jit/llvm/compiler.hpp"
#include "jit/x86/code.hpp"

namespace swivel::jit {

std::unique_ptr<const x86::Code> baselineCodeFor(const Plan& plan, const std::string& name) noexcept;

// From a routine with the same program, the disk cache or else LLVM.
std::shared_ptr<const optimizer::Code> compiledCodeFor(const Plan& plan, const std::string& name) noexcept;
// Whether that will probably be quick.
bool isCompiledOnDisk(const Plan& plan);

}  // namespace swivel::jit
