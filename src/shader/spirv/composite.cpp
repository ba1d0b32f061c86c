// Instructions that only rearrange scalars.
#include <algorithm>

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

// Empty if specialisation has made an array too short for its index.
std::optional<uint32_t> firstScalarAt(const Type& composite, Words indices) {
  const Type* type = &composite;
  uint32_t first = 0;
  for (const uint32_t index : indices) {
    if (index >= type->childCount()) return {};
    first += type->firstScalarOf(index);
    type = &type->child(index);
  }
  return first;
}

Scalars extract(const Operation& operation) {
  const auto first = firstScalarAt(operation.operandType(0), operation.instruction().operands.subspan(1));
  if (!first) return zerosOf(operation.type());
  const Scalars whole = operation.operand(0);
  return {whole.begin() + *first, whole.begin() + *first + operation.type().scalarCount};
}

Scalars insert(const Operation& operation) {
  Scalars whole = operation.operand(1);
  if (const auto first = firstScalarAt(operation.type(), operation.instruction().operands.subspan(2))) {
    const Scalars part = operation.operand(0);
    std::copy(part.begin(), part.end(), whole.begin() + *first);
  }
  return whole;
}

// Pads or cuts, since specialisation may have changed the length of an array.
Scalars construct(const Operation& operation) {
  Scalars whole;
  for (size_t i = 0; i < operation.operandCount(); ++i) whole = concatenate(std::move(whole), operation.operand(i));
  const size_t count = operation.type().scalarCount;
  if (whole.size() < count) whole = concatenate(whole, ScalarSpan(zerosOf(operation.type())).subspan(whole.size()));
  whole.resize(count);
  return whole;
}

Scalars shuffle(const Operation& operation) {
  const Scalars both = concatenate(operation.operand(0), operation.operand(1));
  Scalars result;
  for (const uint32_t index : operation.instruction().operands.subspan(2)) {
    result.push_back(index < both.size() ? both[index] : both[0].withBits(0));
  }
  return result;
}

Scalar extractDynamic(const Operation& operation) {
  const Scalars vector = operation.operand(0);
  const ir::UInt index = operation.index(1);
  Scalar result = vector[0];
  for (uint32_t i = 1; i < vector.size(); ++i) result = select(index == i, vector[i], result);
  return result;
}

Scalars insertDynamic(const Operation& operation) {
  Scalars vector = operation.operand(0);
  const Scalar component = operation.operand(1)[0];
  const ir::UInt index = operation.index(2);
  for (uint32_t i = 0; i < vector.size(); ++i) vector[i] = select(index == i, component, vector[i]);
  return vector;
}

Scalars transpose(const Operation& operation) {
  const Scalars matrix = operation.operand(0);
  const size_t rows = operation.type().length;
  Scalars result;
  for (size_t row = 0; row < rows; ++row) {
    for (size_t at = row; at < matrix.size(); at += rows) result.push_back(matrix[at]);
  }
  return result;
}

}  // namespace

std::optional<Scalars> evaluateComposite(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpCompositeExtract: return extract(operation);
    case spv::OpCompositeInsert: return insert(operation);
    case spv::OpCompositeConstruct:
    case spv::OpCopyLogical:
    case spv::OpSampledImage:
    case spv::OpImage: return construct(operation);
    case spv::OpVectorShuffle: return shuffle(operation);
    case spv::OpVectorExtractDynamic: return Scalars{extractDynamic(operation)};
    case spv::OpVectorInsertDynamic: return insertDynamic(operation);
    case spv::OpTranspose: return transpose(operation);
    case spv::OpSelect:
      return map(operation.operand(1), operation.operand(2), operation.operand(0),
                 [](Scalar a, Scalar b, Scalar condition) { return select(condition.as<ir::Bool>(), a, b); });
    default: return {};
  }
}

}  // namespace swivel::shader::spirv
