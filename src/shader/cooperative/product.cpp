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

// Sums of products of bytes are exact in floats.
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
  return {uint16_t(a.rows), uint16_t(b.columns), uint16_t(a.columns),
          a.element->bits < 32 && b.element->bits < 32 ? Factors::ShortFloats : Factors::Floats};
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
    for (const Scalar value : matrix) all.push_back(value.isFloat() ? ir::bitsUnlessNan(value.as<Float>()) : value);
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
  for (size_t i = 0; i < c.size(); ++i) c[i] = operands.readOwn(uint32_t(a.size() + b.size() + i), c[i].type());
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

// Terms k and k + 8 of each 16 share a word, which halves the work.
Scalars multiplyInPairs(ProductShape shape, ScalarSpan a, ScalarSpan b, Scalars c, Context& context) {
  const auto pair = [](Scalar low, Scalar high) { return (low & low.withBits(UINT16_MAX)) | high << 16; };
  const auto swapped = [](Scalar value) { return permute(value, [](uint32_t lane) { return lane ^ 8; }); };
  const ir::Bool isLow = ir::laneIndex() < 8U;
  Scalars pairsOfA;
  for (size_t i = 0; i < a.size(); i += 2)
    pairsOfA.push_back(pair(select(isLow, a[i], swapped(a[i + 1])), select(isLow, swapped(a[i]), a[i + 1])));
  const size_t eightRows = size_t{8} * shape.n / ir::kLanes;
  Scalars pairsOfB;
  for (size_t i = 0; i < b.size(); ++i) {
    if (i / eightRows % 2 == 0) pairsOfB.push_back(pair(b[i], b[i + eightRows]));
  }
  return multiplyInKernel({shape.m, shape.n, uint16_t(shape.k / 2), Factors::IntegerPairs}, pairsOfA, pairsOfB,
                          std::move(c), context);
}

Scalars multiplyWrapping(ProductShape shape, ScalarSpan a, ScalarSpan b, Scalars c, Context& context) {
  if (context.hasWholeVectors() && shape.n % ir::kLanes == 0 && shape.k % ir::kLanes == 0)
    return multiplyInPairs(shape, a, b, std::move(c), context);
  const auto toFloat = [](Scalar number) { return cast(Op::IntToFloatS, ir::Type::F32, number); };
  const Scalars floatsOfA = map(a, toFloat);
  const Scalars products = multiplyFloats(shape, floatsOfA, map(b, toFloat), Scalars(c.size(), Float(0.0F)), context);
  return map(products, c,
             [](Scalar product, Scalar sum) { return cast(Op::FloatToInt, ir::Type::I32, product) + sum; });
}

Scalars multiplyIntegers(const Operation& operation, ProductShape shape, Context& context) {
  const bool isSignedC = hasFlag(operation, spv::CooperativeMatrixOperandsMatrixCSignedComponentsKHRMask);
  const bool isSignedResult = hasFlag(operation, spv::CooperativeMatrixOperandsMatrixResultSignedComponentsKHRMask);
  const Scalars a =
      operation.numbers(kA, hasFlag(operation, spv::CooperativeMatrixOperandsMatrixASignedComponentsKHRMask));
  const Scalars b =
      operation.numbers(kB, hasFlag(operation, spv::CooperativeMatrixOperandsMatrixBSignedComponentsKHRMask));
  const Scalars c = operation.numbers(kC, isSignedC);
  if (!hasFlag(operation, spv::CooperativeMatrixOperandsSaturatingAccumulationKHRMask))
    return multiplyWrapping(shape, a, b, c, context);
  return map(multiplyWrapping(shape, a, b, Scalars(c.size(), ir::UInt(0U)), context), c,
             [&](Scalar product, Scalar sum) {
               return addSaturating(product, sum, isSignedC, *operation.type().element, isSignedResult);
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
