// Instructions that compute, dereference and compare pointers.
#pragma once

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

PlacePtr followAccessChain(const Operation& operation);
// For OpLoad and OpCopyMemory, whose memory operands follow operand number `pointer`.
Scalars loadThrough(const Operation& operation, size_t pointer);
void storeThrough(const Operation& operation, ScalarSpan value, ir::Bool mayStore);

}  // namespace swivel::shader::spirv
