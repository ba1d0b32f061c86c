// Arithmetic, bit, comparison and logical instructions that work component by component.
#include <limits>

#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;

constexpr bool kSigned = true;

using Unary = Scalar (*)(Scalar);
using Binary = Scalar (*)(Scalar, Scalar);

Scalars unary(const Operation& operation, Unary function) {
  return operation.result(map(operation.numbers(0), function));
}

Scalars binary(const Operation& operation, Binary function, bool isSigned = false) {
  return operation.result(map(operation.numbers(0, isSigned), operation.numbers(1, isSigned), function));
}

Scalars binary(const Operation& operation, Op op, bool isSigned = false) {
  return operation.result(map(operation.numbers(0, isSigned), operation.numbers(1, isSigned),
                              [op](Scalar a, Scalar b) { return apply(op, a, b); }));
}

Scalars shift(const Operation& operation, Op op) {
  return operation.result(map(operation.numbers(0, op == Op::ShiftRightS), operation.numbers(1),
                              [op](Scalar a, Scalar count) { return apply(op, a, resize(count, a.type())); }));
}

enum Form { kPlain = 0, kSwapped = 1, kNegated = 2, kSwappedAndNegated = 3 };

Scalars comparison(const Operation& operation, Op op, Form form = kPlain) {
  const bool isSigned = op == Op::LessS || op == Op::LessEqualS;
  return map(operation.numbers(0, isSigned), operation.numbers(1, isSigned), [=](Scalar a, Scalar b) {
    const ir::Bool holds = (form & kSwapped) != 0 ? compare(op, b, a) : compare(op, a, b);
    return (form & kNegated) != 0 ? !holds : holds;
  });
}

ir::Bool differ(Scalar a, Scalar b) { return isLess(a, b) | isLess(b, a); }

Scalar isInfinite(Scalar a) { return isEqual(apply(Op::FAbs, a), a.like(std::numeric_limits<double>::infinity())); }

Scalar signedModulo(Scalar a, Scalar b) {
  const Scalar remainder = apply(Op::RemS, a, b);
  const Scalar zero = a.like(0);
  return select(isLess(remainder ^ b, zero) & !isEqual(remainder, zero), remainder + b, remainder);
}

Scalars reduce(const Operation& operation, Op op) {
  const Scalars vector = operation.operand(0);
  Scalar result = vector[0];
  for (const Scalar component : ScalarSpan(vector).subspan(1)) result = apply(op, result, component);
  return {result};
}

// Pre-rasterisation stages never contract, so that positions are invariant between shaders.
bool mayContract(const Module& module, Id result) {
  // The vertex, tessellation and geometry models are numbered first.
  const bool placesVertices =
      module.model() < spv::ExecutionModelFragment || module.model() == spv::ExecutionModelMeshEXT;
  return !placesVertices && module.allowsContraction(result);
}

bool isFusibleProduct(const Module& module, Id value) {
  const spv::Op op = module.definition(value).op;
  return (op == spv::OpFMul || op == spv::OpVectorTimesScalar) && mayContract(module, value);
}

// a * b + c becomes one fma, decided from the SPIR-V alone, so that every tier agrees. A difference of two products is
// left as it is, so that it is zero when they are equal.
Scalars addFloats(const Operation& sum) {
  const Module& module = sum.module();
  const bool subtracts = sum.op() == spv::OpFSub;
  const bool first = isFusibleProduct(module, sum.literal(0));
  const bool second = isFusibleProduct(module, sum.literal(1));
  const bool fusible = subtracts ? first != second : first || second;
  if (!fusible || sum.type().component().isHalf() || !mayContract(module, sum.instruction().result)) {
    return binary(sum, subtracts ? Op::FSub : Op::FAdd);
  }
  const Operation product(module.definition(sum.literal(second ? 1 : 0)), sum.values());
  return map(product.operand(0), product.operand(1), sum.operand(second ? 0 : 1), [=](Scalar a, Scalar b, Scalar c) {
    return !subtracts ? fma(a, b, c) : second ? fma(-a, b, c) : fma(a, b, -c);
  });
}

Scalars withCarry(const Operation& operation) {
  const bool adds = operation.op() == spv::OpIAddCarry;
  const Scalars a = operation.operand(0);
  const Scalars results = narrow(map(a, operation.operand(1), [=](Scalar x, Scalar y) { return adds ? x + y : x - y; }),
                                 operation.operandType(0));
  return concatenate(results, map(a, results, [=](Scalar x, Scalar result) {
                       return select(adds ? compare(Op::LessU, result, x) : compare(Op::LessU, x, result), x.like(1),
                                     x.like(0));
                     }));
}

Scalars extendedProduct(const Operation& operation, bool isSigned) {
  const uint32_t bits = operation.operandType(0).component().bits;
  const Scalars a = operation.numbers(0, isSigned);
  const Scalars b = operation.numbers(1, isSigned);
  const Scalars high = map(a, b, [=](Scalar x, Scalar y) {
    return bits < 32 ? (x * y) >> bits : apply(isSigned ? Op::MulHighS : Op::MulHighU, x, y);
  });
  return operation.result(concatenate(map(a, b, [](Scalar x, Scalar y) { return x * y; }), high));
}

struct BitField {
  BitField(const Operation& operation, size_t offsetOperand) {
    const ir::Type carrier = carrierOf(operation.type().component());
    offset = resize(operation.operand(offsetOperand)[0], carrier);
    count = resize(operation.operand(offsetOperand + 1)[0], carrier);
    width = count.like(count.width());
    mask = select(compare(Op::LessU, count, width), ~apply(Op::ShiftLeft, count.like(-1), count), count.like(-1));
  }
  Scalar offset;
  Scalar count;
  Scalar width;
  Scalar mask;
};

Scalars insertField(const Operation& operation) {
  const BitField field(operation, 2);
  const Scalar mask = apply(Op::ShiftLeft, field.mask, field.offset);
  return operation.result(map(operation.operand(0), operation.operand(1), [&](Scalar base, Scalar inserted) {
    return (base & ~mask) | (apply(Op::ShiftLeft, inserted, field.offset) & mask);
  }));
}

Scalars extractField(const Operation& operation, bool isSigned) {
  const BitField field(operation, 1);
  return operation.result(map(operation.operand(0), [&](Scalar base) {
    const Scalar bits = apply(Op::ShiftRightU, base, field.offset) & field.mask;
    const Scalar spare = field.width - field.count;
    return isSigned ? apply(Op::ShiftRightS, apply(Op::ShiftLeft, bits, spare), spare) : bits;
  }));
}

Scalars reverseBits(const Operation& operation) {
  const uint32_t bits = operation.type().component().bits;
  return map(operation.operand(0), [=](Scalar a) { return apply(Op::BitReverse, a) >> (a.width() - bits); });
}

Scalars countBits(const Operation& operation) {
  const ir::Type carrier = carrierOf(operation.type().component());
  return map(operation.operand(0), [=](Scalar a) { return resize(apply(Op::PopCount, a), carrier); });
}

std::optional<Scalars> evaluateComparison(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpIEqual: return comparison(operation, Op::Equal);
    case spv::OpINotEqual: return comparison(operation, Op::NotEqual);
    case spv::OpULessThan: return comparison(operation, Op::LessU);
    case spv::OpSLessThan: return comparison(operation, Op::LessS);
    case spv::OpULessThanEqual: return comparison(operation, Op::LessEqualU);
    case spv::OpSLessThanEqual: return comparison(operation, Op::LessEqualS);
    case spv::OpUGreaterThan: return comparison(operation, Op::LessU, kSwapped);
    case spv::OpSGreaterThan: return comparison(operation, Op::LessS, kSwapped);
    case spv::OpUGreaterThanEqual: return comparison(operation, Op::LessEqualU, kSwapped);
    case spv::OpSGreaterThanEqual: return comparison(operation, Op::LessEqualS, kSwapped);
    case spv::OpFOrdEqual: return comparison(operation, Op::FEqual);
    case spv::OpFUnordNotEqual: return comparison(operation, Op::FNotEqual);
    case spv::OpFOrdNotEqual: return binary(operation, [](Scalar a, Scalar b) -> Scalar { return differ(a, b); });
    case spv::OpFUnordEqual: return binary(operation, [](Scalar a, Scalar b) -> Scalar { return !differ(a, b); });
    case spv::OpFOrdLessThan: return comparison(operation, Op::FLess);
    case spv::OpFOrdLessThanEqual: return comparison(operation, Op::FLessEqual);
    case spv::OpFOrdGreaterThan: return comparison(operation, Op::FLess, kSwapped);
    case spv::OpFOrdGreaterThanEqual: return comparison(operation, Op::FLessEqual, kSwapped);
    case spv::OpFUnordLessThan: return comparison(operation, Op::FLessEqual, kSwappedAndNegated);
    case spv::OpFUnordLessThanEqual: return comparison(operation, Op::FLess, kSwappedAndNegated);
    case spv::OpFUnordGreaterThan: return comparison(operation, Op::FLessEqual, kNegated);
    case spv::OpFUnordGreaterThanEqual: return comparison(operation, Op::FLess, kNegated);
    case spv::OpIsNan: return unary(operation, [](Scalar a) -> Scalar { return isNan(a); });
    case spv::OpIsInf: return unary(operation, isInfinite);
    default: return {};
  }
}

std::optional<Scalars> evaluateBitwise(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpShiftLeftLogical: return shift(operation, Op::ShiftLeft);
    case spv::OpShiftRightLogical: return shift(operation, Op::ShiftRightU);
    case spv::OpShiftRightArithmetic: return shift(operation, Op::ShiftRightS);
    case spv::OpLogicalAnd:
    case spv::OpBitwiseAnd: return binary(operation, Op::And);
    case spv::OpLogicalOr:
    case spv::OpBitwiseOr: return binary(operation, Op::Or);
    case spv::OpLogicalNotEqual:
    case spv::OpBitwiseXor: return binary(operation, Op::Xor);
    case spv::OpLogicalEqual: return binary(operation, [](Scalar a, Scalar b) { return ~(a ^ b); });
    case spv::OpLogicalNot:
    case spv::OpNot: return unary(operation, [](Scalar a) { return ~a; });
    case spv::OpAny: return reduce(operation, Op::Or);
    case spv::OpAll: return reduce(operation, Op::And);
    case spv::OpBitFieldInsert: return insertField(operation);
    case spv::OpBitFieldSExtract: return extractField(operation, kSigned);
    case spv::OpBitFieldUExtract: return extractField(operation, !kSigned);
    case spv::OpBitReverse: return reverseBits(operation);
    case spv::OpBitCount: return countBits(operation);
    default: return evaluateComparison(operation);
  }
}

}  // namespace

std::optional<Scalars> evaluateArithmetic(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpSNegate:
    case spv::OpFNegate: return unary(operation, [](Scalar a) { return -a; });
    case spv::OpFAdd:
    case spv::OpFSub: return addFloats(operation);
    case spv::OpFMul:
    case spv::OpVectorTimesScalar: return binary(operation, Op::FMul);
    // A cooperative matrix may hold integers.
    case spv::OpMatrixTimesScalar: return binary(operation, [](Scalar a, Scalar b) { return a * b; });
    case spv::OpFDiv: return binary(operation, Op::FDiv);
    case spv::OpFRem: return binary(operation, [](Scalar a, Scalar b) { return a - b * apply(Op::Trunc, a / b); });
    case spv::OpFMod: return binary(operation, [](Scalar a, Scalar b) { return a - b * apply(Op::Floor, a / b); });
    case spv::OpIAdd: return binary(operation, Op::Add);
    case spv::OpISub: return binary(operation, Op::Sub);
    case spv::OpIMul: return binary(operation, Op::Mul);
    case spv::OpUDiv: return binary(operation, Op::DivU);
    case spv::OpSDiv: return binary(operation, Op::DivS, kSigned);
    case spv::OpUMod: return binary(operation, Op::RemU);
    case spv::OpSRem: return binary(operation, Op::RemS, kSigned);
    case spv::OpSMod: return binary(operation, signedModulo, kSigned);
    case spv::OpIAddCarry:
    case spv::OpISubBorrow: return withCarry(operation);
    case spv::OpUMulExtended: return extendedProduct(operation, !kSigned);
    case spv::OpSMulExtended: return extendedProduct(operation, kSigned);
    default: return evaluateBitwise(operation);
  }
}

}  // namespace swivel::shader::spirv
