// How an entry point communicates with invocations on other threads.
#pragma once

#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// The last part of analyse(): fills in Usage::coherentPointers, and ShaderInfo's atomics and mayWaitForOthers.
void findSynchronization(const Module& module, Usage& usage);

// Whether it is an atomic, a coherent load, a memory barrier or a read of the clock that reaches beyond the workgroup.
bool synchronizes(const Module& module, const Usage& usage, const Instruction& instruction);

}  // namespace swivel::shader::spirv
