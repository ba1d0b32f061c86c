// Untyped construction of lane IR. Most code uses the typed layer in values.hpp.
#pragma once

#include <initializer_list>
#include <memory>
#include <optional>

#include "ir/program.hpp"

namespace swivel::ir {

// While it lives, it is this thread's current builder. Builders nest.
class Builder {
 public:
  Builder();
  ~Builder();
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  static Builder& current();

  // Folds constants and exact identities, and reuses an equal pure instruction, so the result may be an older value.
  Id emit(const Instruction& instruction);
  Id emit(Op op, Type type, std::initializer_list<Id> operands = {}, uint64_t immediate = 0);
  // As emit(), without the type checks, for a pass that copies an instruction of a valid program.
  Id emitUnchecked(const Instruction& instruction);
  Id constant(Type type, uint64_t bits);
  // Emits the expansion of a lanewise instruction in place of it.
  Id emitExpansion(const Instruction& instruction);
  uint32_t addVariable(Type type);
  // Reserves frame memory, 64-byte aligned, and gives its address.
  Id allocate(uint32_t bytes);
  void nameShader(const std::string& description);

  Type typeOf(Id value) const;
  std::optional<uint64_t> constantBits(Id value) const;
  // Valid until the next emit.
  const Instruction& at(Id value) const;
  // Whether the definition of `value` dominates the current point.
  bool inScope(Id value) const;

  Program finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace swivel::ir
