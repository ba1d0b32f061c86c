// The value of each id while a shader is lowered, and an instruction together with its operands' values.
#pragma once

#include "shader/spirv/module.hpp"
#include "shader/spirv/place.hpp"

namespace swivel::shader::spirv {

// Functions cannot recurse, so each inlined call simply overwrites the ids of the one before.
class ValueTable {
 public:
  explicit ValueTable(const Module& module) : module_(module), entries_(module.idBound()) {}

  const Module& module() const { return module_; }
  // A pointer is converted between scalars and a Place on demand.
  Scalars scalars(Id id) const;
  PlacePtr place(Id id) const;
  void set(Id id, Scalars scalars);
  void set(Id id, PlacePtr place) { entries_[id] = {{}, std::move(place)}; }
  void copy(Id to, Id from);

 private:
  struct Entry {
    Scalars scalars;
    PlacePtr place;
  };
  const Module& module_;
  IdMap<Entry> entries_;
  mutable uint64_t partsRead_ = 0;
};

class Operation {
 public:
  Operation(const Instruction& instruction, const ValueTable& values) : instruction_(instruction), values_(values) {}

  spv::Op op() const { return instruction_.op; }
  const Instruction& instruction() const { return instruction_; }
  const ValueTable& values() const { return values_; }
  const Module& module() const { return values_.module(); }
  const Type& type() const { return module().type(instruction_.type); }

  size_t operandCount() const { return instruction_.size(); }
  uint32_t literal(size_t index) const { return instruction_[index]; }
  uint32_t constant(size_t index) const { return uint32_t(module().constant(instruction_[index])); }
  const Type& operandType(size_t index) const { return module().typeOf(instruction_[index]); }
  PlacePtr place(size_t index) const { return values_.place(instruction_[index]); }
  // The same, for an access to a value of type `accessed`. That matters only if the pointer is untyped.
  PlacePtr place(size_t index, const Type& accessed) const {
    return operandType(index).isUntypedPointer() ? place(index)->reinterpreted(accessed) : place(index);
  }

  // The operand's scalars in their carrier types. Only anyOperand() accepts a value with none, such as an empty struct.
  Scalars operand(size_t index) const;
  Scalars anyOperand(size_t index) const { return values_.scalars(instruction_[index]); }
  // The operand widened for arithmetic: halves become floats, and narrow integers are sign-extended if `isSigned`.
  Scalars numbers(size_t index, bool isSigned = false) const;
  Scalars signedNumbers(size_t index) const { return numbers(index, true); }
  // A scalar integer as an I32. One that does not fit saturates, so it stays out of bounds.
  ir::UInt index(size_t index) const;
  // Numbers rounded or wrapped to the result type.
  Scalars result(Scalars numbers) const;

 private:
  Instruction instruction_;
  const ValueTable& values_;
};

// Convert a number between its carrier type and the type that arithmetic uses.
Scalar widen(Scalar carried, const Type& leaf, bool isSigned);
Scalar narrow(Scalar number, const Type& leaf);
Scalars narrow(Scalars numbers, const Type& type);

// Of the part that the indices lead to. Empty if specialisation has made an array too short for its index.
std::optional<uint32_t> firstScalarAt(const Type& composite, Words indices);

Scalars zerosOf(const Type& type);
// Throws ShaderError unless `id` has the number and the kinds of scalars that its type has.
void checkFits(ScalarSpan value, const Type& type, Id id);

// Each of these returns nothing for an instruction outside its family.
std::optional<Scalars> evaluateArithmetic(const Operation& operation);
std::optional<Scalars> evaluateComposite(const Operation& operation);
std::optional<Scalars> evaluateConversion(const Operation& operation);
std::optional<Scalars> evaluateAlgebra(const Operation& operation);
std::optional<Scalars> evaluateDerivative(const Operation& operation);
std::optional<Scalars> evaluatePointer(const Operation& operation);
// Any instruction that needs nothing but its operands.
Scalars evaluatePure(const Operation& operation);

}  // namespace swivel::shader::spirv
