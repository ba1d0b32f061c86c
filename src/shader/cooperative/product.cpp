#include "shader/cooperative/product.hpp"

#include <bit>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "base/errors.hpp"
#include "base/target.hpp"
#include "shader/cooperative/kernels.hpp"

namespace swivel::shader::cooperative {
namespace {

using ir::Float;
using ir::Op;
using spirv::Operation;
using spirv::Scalar;
using spirv::Scalars;
using spirv::ScalarSpan;
using spirv::Type;

enum Operand : uint8_t { kA, kB, kC, kFlags };

// Sums of products of bytes are exact in floats, so integers need no kernel of their own.
static_assert(kMaxDimension * UINT8_MAX * UINT8_MAX <= 1 << 24);

bool hasFlag(const Operation& product, spv::CooperativeMatrixOperandsMask flag) {
  return product.operandCount() > kFlags && (product.literal(kFlags) & flag) != 0;
}

ProductShape shapeOf(const Operation& product) {
  const Type& a = product.operandType(kA);
  const Type& b = product.operandType(kB);
  const Type& c = product.operandType(kC);
  const Type& result = product.type();
  // The validator cannot compare specialisation constants.
  if (a.columns != b.rows || c.rows != a.rows || c.columns != b.columns || result.rows != c.rows ||
      result.columns != c.columns)
    throw ShaderError("the sizes of the matrices in OpCooperativeMatrixMulAddKHR do not match");
  const Type::Kind kind = result.element->kind;
  if (a.element->kind != kind || b.element->kind != kind || c.element->kind != kind ||
      (kind == Type::Kind::Int && (a.element->bits != 8 || b.element->bits != 8)))
    throw ShaderError("OpCooperativeMatrixMulAddKHR must take floats throughout, or add products of 8-bit integers");
  return {uint16_t(a.rows), uint16_t(b.columns), uint16_t(a.columns), a.element->bits < 32 && b.element->bits < 32};
}

// With 8 columns a vector is two rows, and the whole product is less work than a call.
Scalars multiplyByPermuting(ScalarSpan a, ScalarSpan b, Scalars sums) {
  for (uint32_t k = 0; k < 8; ++k) {
    const Scalar row = permute(b[k / 2], [=](uint32_t lane) { return k % 2 * 8 + lane % 8; });
    for (size_t i = 0; i < sums.size(); ++i)
      sums[i] = fma(permute(a[i], [=](uint32_t lane) { return lane / 8 * 8 + k; }), row, sums[i]);
  }
  return sums;
}

// In the frame, one after another. A NaN may lose its bits.
SharedElements staged(std::initializer_list<ScalarSpan> matrices, Context& context) {
  Scalars all;
  for (const ScalarSpan matrix : matrices) {
    for (const Scalar value : matrix) all.emplace_back(ir::bitsUnlessNan(value.as<Float>()));
  }
  return {context.subgroup, context.scratch, all};
}

// With 16 columns a vector is a row. The kernel's loop is then no better than one in the routine, which need not move
// C.
Scalars multiplyInLoop(ProductShape shape, ScalarSpan a, ScalarSpan b, Scalars c, Context& context) {
  constexpr uint32_t kBytes = sizeof(float);
  std::vector<ir::Variable<Float>> sums;
  for (const Scalar row : c) sums.emplace_back(row.as<Float>());
  staged({a, b}, context).forEachCopy([&](ir::Address factors) {
    ir::repeat(shape.k, [&](ir::UInt k) {
      const ir::Pointer inA{factors + ir::convert<ir::ULong>(k * kBytes)};
      const ir::Pointer inB{factors + ir::convert<ir::ULong>(k * (shape.n * kBytes)), ir::laneIndex() * kBytes};
      const auto row = ir::load<Float>(inB + size_t{shape.m} * shape.k * kBytes);
      for (size_t i = 0; i < sums.size(); ++i)
        sums[i].set(fma(ir::load<Float>(inA + i * shape.k * kBytes), row, sums[i].get()));
    });
  });
  for (size_t i = 0; i < c.size(); ++i) c[i] = sums[i].get();
  return c;
}

Scalars multiplyInKernel(ProductShape shape, ScalarSpan a, ScalarSpan b, Scalars c, Context& context) {
  const SharedElements operands = staged({a, b, c}, context);
  operands.forEachCopy([&](ir::Address copy) {
    ir::call(context.kernel(offsetof(MatrixKernels, multiplyAdd)), copy, std::bit_cast<uint64_t>(shape), uint64_t{0});
  });
  for (size_t i = 0; i < c.size(); ++i) c[i] = operands.readOwn(uint32_t(a.size() + b.size() + i), ir::Type::F32);
  return c;
}

// All three ways sum in the same order. A NaN in the result may have any bits.
Scalars multiplyFloats(ProductShape shape, ScalarSpan a, ScalarSpan b, Scalars c, Context& context) {
  const bool fitsRegisters = c.size() * ir::kLanes * sizeof(float) <= activeTarget().registerFileBytes() / 2;
  if (context.hasWholeVectors() && shape.m <= 16 && shape.n == 8 && shape.k == 8)
    return multiplyByPermuting(a, b, std::move(c));
  if (context.hasWholeVectors() && shape.n == ir::kLanes && fitsRegisters)
    return multiplyInLoop(shape, a, b, std::move(c), context);
  return multiplyInKernel(shape, a, b, std::move(c), context);
}

Scalar addSaturating(Scalar product, Scalar c, bool isSignedC, const Type& result, bool isSignedResult) {
  const Scalar sum = resize(product, ir::Type::I64, true) + resize(c, ir::Type::I64, isSignedC);
  const uint64_t greatest = spirv::lowBits(result.bits - (isSignedResult ? 1 : 0));
  const Scalar raised = apply(Op::MaxS, sum, sum.withBits(isSignedResult ? ~greatest : 0));
  return resize(apply(Op::MinS, raised, sum.withBits(greatest)), ir::Type::I32);
}

Scalars multiplyIntegers(const Operation& operation, ProductShape shape, Context& context) {
  const auto floatsOf = [&](Operand operand, spv::CooperativeMatrixOperandsMask isSigned) {
    return map(operation.numbers(operand, hasFlag(operation, isSigned)),
               [](Scalar number) { return cast(Op::IntToFloatS, ir::Type::F32, number); });
  };
  const Scalars a = floatsOf(kA, spv::CooperativeMatrixOperandsMatrixASignedComponentsKHRMask);
  const Scalars b = floatsOf(kB, spv::CooperativeMatrixOperandsMatrixBSignedComponentsKHRMask);
  const Scalars products = multiplyFloats(shape, a, b, Scalars(operation.type().length, Float(0.0F)), context);
  const bool isSignedC = hasFlag(operation, spv::CooperativeMatrixOperandsMatrixCSignedComponentsKHRMask);
  const bool isSignedResult = hasFlag(operation, spv::CooperativeMatrixOperandsMatrixResultSignedComponentsKHRMask);
  const bool saturates = hasFlag(operation, spv::CooperativeMatrixOperandsSaturatingAccumulationKHRMask);
  return map(products, operation.numbers(kC, isSignedC), [&](Scalar exact, Scalar c) {
    const Scalar product = cast(Op::FloatToInt, ir::Type::I32, exact);
    return saturates ? addSaturating(product, c, isSignedC, *operation.type().element, isSignedResult) : product + c;
  });
}

}  // namespace

Scalars multiplyAdd(const Operation& operation, Context& context) {
  const ProductShape shape = shapeOf(operation);
  if (operation.type().element->kind == Type::Kind::Int)
    return operation.result(multiplyIntegers(operation, shape, context));
  const Scalars a = operation.numbers(kA);
  const Scalars b = operation.numbers(kB);
  return operation.result(map(multiplyFloats(shape, a, b, operation.numbers(kC), context), spirv::canonicalized));
}

}  // namespace swivel::shader::cooperative
