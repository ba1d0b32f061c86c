// A plan's code for the active CPU level. Null if a compiler is absent or fails, or executable memory is denied.
#pragma once

#include "jit/baseline.hpp"
#include "jit/llvm_interface.hpp"

namespace swivel::jit {

std::unique_ptr<const BaselineCode> baselineCodeFor(const Plan& plan, const std::string& name) noexcept;

// From a routine with the same program, the disk cache or else LLVM.
std::shared_ptr<const optimizer::Code> compiledCodeFor(const Plan& plan, const std::string& name) noexcept;
// False if that is already known to fail. Loads nothing.
bool llvmMayCompile(const Plan& plan);
// Whether it will probably be quick.
bool isCompiledOnDisk(const Plan& plan);

}  // namespace swivel::jit
