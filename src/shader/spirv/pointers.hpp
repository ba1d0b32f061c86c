// Instructions that compute, dereference and compare pointers.
#pragma once

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {

// Where the operands of an access chain are: [base type] base [element] indices.
struct AccessChain {
  bool isUntyped;
  // It first steps over whole objects, as OpPtrAccessChain does.
  bool hasElement;

  size_t base() const { return isUntyped ? 1 : 0; }
  size_t firstIndex() const { return base() + (hasElement ? 2 : 1); }
  PlacePtr follow(const Operation& operation) const;
};

// Empty for any other instruction.
std::optional<AccessChain> accessChainOf(spv::Op op);

// Whether the memory operands that start at operand number `mask`, if there are any, ask to see other threads' writes.
bool asksForCoherence(const Instruction& access, size_t mask);
// Whether a load through operand number `pointer`, with memory operands from number `mask`, must be coherent.
bool loadsCoherent(const Operation& operation, size_t pointer, size_t mask);

Scalars emitLoad(const Operation& operation);
void emitStore(const Operation& operation, ir::Bool mayStore);
void emitCopy(const Operation& operation, ir::Bool mayStore);
void emitSizedCopy(const Operation& operation, ir::Bool mayStore);

}  // namespace swivel::shader::spirv
