#include "shader/spirv/algebra.hpp"

#include <stdexcept>

#include "shader/spirv/conversion.hpp"
#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;

Scalar sumOfProducts(ScalarSpan a, size_t aStride, ScalarSpan b, bool fused) {
  Scalar sum = a[0] * b[0];
  for (size_t i = 1; i < b.size(); ++i) sum = fused ? fma(a[i * aStride], b[i], sum) : a[i * aStride] * b[i] + sum;
  return sum;
}

// `inner` is the length of each sum; a vector counts as one row on the left and as one column on the right.
Scalars product(const Operation& operation, size_t inner) {
  const bool fused = operation.module().allowsContraction(operation.instruction().result);
  const Scalars left = operation.numbers(0);
  const Scalars right = operation.numbers(1);
  const size_t rows = left.size() / inner;
  Scalars result;
  for (size_t column = 0; column < right.size(); column += inner) {
    for (size_t row = 0; row < rows; ++row) {
      result.push_back(
          sumOfProducts(ScalarSpan(left).subspan(row), rows, ScalarSpan(right).subspan(column, inner), fused));
    }
  }
  return operation.result(result);
}

Scalar cofactor(ScalarSpan matrix, size_t size, size_t column, size_t row) {
  Scalars minor;
  for (size_t at = 0; at < matrix.size(); ++at) {
    if (at / size != column && at % size != row) minor.push_back(matrix[at]);
  }
  const Scalar value = determinant(minor, size - 1);
  return (column + row) % 2 == 0 ? value : -value;
}

Scalar addSaturating(Scalar a, Scalar b, uint32_t bits, bool isSigned) {
  const Scalar largest = a.withBits(lowBits(isSigned ? bits - 1 : bits));
  if (!isSigned) return apply(Op::MinU, a, largest - b) + b;
  const Scalar zero = a.like(0);
  const Scalar least = ~largest - apply(Op::MinS, b, zero);
  return apply(Op::MinS, apply(Op::MaxS, a, least), largest - apply(Op::MaxS, b, zero)) + b;
}

Scalars integerDot(const Operation& operation, bool firstSigned, bool secondSigned, bool accumulates) {
  const Type& type = operation.type();
  const auto factors = [&](size_t index, bool isSigned) {
    const bool packed = operation.operandType(index).kind == Type::Kind::Int;
    const Scalars numbers = packed ? regroupBits(operation.operand(index), 32, 8) : operation.numbers(index, isSigned);
    return map(numbers, [&](Scalar number) {
      return resize(packed && isSigned ? signExtend(number, 8) : number, carrierOf(type), isSigned);
    });
  };
  const Scalars first = factors(0, firstSigned);
  const Scalars second = factors(1, secondSigned);
  if (first.size() != second.size() || type.kind != Type::Kind::Int) throw std::logic_error("the types do not agree");
  const Scalar sum = sumOfProducts(first, 1, second, false);
  return operation.result(
      {accumulates ? addSaturating(sum, operation.numbers(2, firstSigned)[0], type.bits, firstSigned) : sum});
}

}  // namespace

Scalar dot(ScalarSpan a, ScalarSpan b) { return sumOfProducts(a, 1, b, true); }

Scalars scale(ScalarSpan vector, Scalar factor) {
  return map(vector, [factor](Scalar component) { return component * factor; });
}

// The builder's value numbering merges the minors that this and inverse() compute repeatedly.
Scalar determinant(ScalarSpan matrix, size_t size) {
  if (size == 1) return matrix[0];
  if (size == 2) return matrix[0] * matrix[3] - matrix[2] * matrix[1];
  Scalars cofactors;
  for (size_t row = 0; row < size; ++row) cofactors.push_back(cofactor(matrix, size, 0, row));
  return dot(matrix.first(size), cofactors);
}

Scalars inverse(ScalarSpan matrix, size_t size) {
  Scalars adjugate;
  for (size_t at = 0; at < matrix.size(); ++at) adjugate.push_back(cofactor(matrix, size, at % size, at / size));
  return scale(adjugate, matrix[0].like(1) / determinant(matrix, size));
}

std::optional<Scalars> evaluateAlgebra(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpDot:
    case spv::OpVectorTimesMatrix:
    case spv::OpMatrixTimesVector:
    case spv::OpMatrixTimesMatrix: return product(operation, operation.operandType(0).length);
    case spv::OpOuterProduct: return product(operation, 1);
    case spv::OpSDot: return integerDot(operation, true, true, false);
    case spv::OpUDot: return integerDot(operation, false, false, false);
    case spv::OpSUDot: return integerDot(operation, true, false, false);
    case spv::OpSDotAccSat: return integerDot(operation, true, true, true);
    case spv::OpUDotAccSat: return integerDot(operation, false, false, true);
    case spv::OpSUDotAccSat: return integerDot(operation, true, false, true);
    default: return {};
  }
}

}  // namespace swivel::shader::spirv
