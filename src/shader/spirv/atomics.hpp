// Atomics and memory barriers.
#pragma once

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

bool isAtomic(spv::Op op);
Scalars emitAtomic(const Operation& operation, ir::Bool mayStore);
// Whether a barrier orders memory that other threads use.
bool spansThreads(uint32_t scope, uint32_t semantics);
void emitMemoryBarrier(uint32_t scope, uint32_t semantics);

}  // namespace swivel::shader::spirv
