// Instructions that only rearrange scalars.
#include <algorithm>
#include <stdexcept>

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

// The validator does not look inside OpSpecConstantOp.
std::span<Scalar> partOf(Scalars& whole, size_t first, size_t count) {
  if (first + count > whole.size()) throw std::out_of_range("the member extends beyond its composite");
  return std::span(whole).subspan(first, count);
}

Scalars extract(const Operation& operation) {
  const auto first = firstScalarAt(operation.operandType(0), operation.instruction().from(1));
  if (!first) return zerosOf(operation.type());
  Scalars whole = operation.anyOperand(0);
  const ScalarSpan part = partOf(whole, *first, operation.type().scalarCount);
  return {part.begin(), part.end()};
}

Scalars insert(const Operation& operation) {
  Scalars whole = operation.anyOperand(1);
  if (const auto first = firstScalarAt(operation.type(), operation.instruction().from(2))) {
    const Scalars part = operation.anyOperand(0);
    std::copy(part.begin(), part.end(), partOf(whole, *first, part.size()).begin());
  }
  return whole;
}

// Pads or truncates, since specialisation may have changed the length of an array.
Scalars construct(const Operation& operation) {
  Scalars whole;
  for (size_t i = 0; i < operation.operandCount(); ++i) whole = concatenate(std::move(whole), operation.anyOperand(i));
  const size_t count = operation.type().scalarCount;
  if (whole.size() < count) whole = concatenate(whole, ScalarSpan(zerosOf(operation.type())).subspan(whole.size()));
  whole.resize(count);
  return whole;
}

Scalars replicate(const Operation& operation) {
  const Scalars part = operation.anyOperand(0);
  Scalars whole;
  for (size_t i = 0; i < operation.type().scalarCount && !part.empty(); ++i) whole.push_back(part[i % part.size()]);
  return whole;
}

Scalars shuffleVectors(const Operation& operation) {
  const Scalars both = concatenate(operation.operand(0), operation.operand(1));
  Scalars result;
  for (const uint32_t index : operation.instruction().from(2)) {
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

Scalars selectScalars(const Operation& operation) {
  if (operation.type().scalarCount == 0) return {};
  return map(operation.operand(1), operation.operand(2), operation.operand(0),
             [](Scalar a, Scalar b, Scalar condition) { return select(condition.as<ir::Bool>(), a, b); });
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

std::optional<Scalars> evaluateComposite(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpCompositeExtract: return extract(operation);
    case spv::OpCompositeInsert: return insert(operation);
    case spv::OpCooperativeMatrixLengthKHR:
      return Scalars{ir::UInt(operation.module().type(operation.literal(0)).length)};
    case spv::OpCompositeConstruct:
      return operation.type().isCooperativeMatrix() ? replicate(operation) : construct(operation);
    case spv::OpCooperativeMatrixConvertNV:
    case spv::OpCopyLogical:
    case spv::OpSampledImage:
    case spv::OpImage: return construct(operation);
    case spv::OpCompositeConstructReplicateEXT: return replicate(operation);
    case spv::OpVectorShuffle: return shuffleVectors(operation);
    case spv::OpVectorExtractDynamic: return Scalars{extractDynamic(operation)};
    case spv::OpVectorInsertDynamic: return insertDynamic(operation);
    case spv::OpTranspose: return transpose(operation);
    case spv::OpSelect: return selectScalars(operation);
    default: return {};
  }
}

}  // namespace swivel::shader::spirv
