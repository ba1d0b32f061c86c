#include "shader/spirv/relaxed_precision.hpp"

#include <spirv/unified1/GLSL.std.450.h>

#include <cmath>

#include "shader/spirv/algebra.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Float;
using ir::UInt;

// Compilers also decorate instructions such as packHalf2x16 from their operands, though the result needs all its bits.
bool narrowsIntegers(spv::Op op) {
  switch (op) {
    case spv::OpLoad:
    case spv::OpIAdd:
    case spv::OpISub:
    case spv::OpIMul:
    case spv::OpSNegate:
    case spv::OpShiftLeftLogical:
    case spv::OpConvertFToS:
    case spv::OpConvertFToU: return true;
    default: return false;
  }
}

Scalar narrowFloat(Scalar value) { return ir::halfToFloat(ir::floatToHalf(value.as<Float>())); }

// Some compilers give every integer an unsigned type, so a small negative number is kept.
Scalar narrowInteger(Scalar value, bool isSigned) {
  const Scalar extended = signExtend(value, 16);
  return isSigned ? extended : select(isEqual(extended, value), value, value & UInt(0xffffU));
}

ir::Bool overflows(Scalar value) { return isEqual(narrowFloat(value), value.like(HUGE_VAL)); }

}  // namespace

bool isRelaxed(const Module& module, const Instruction& instruction) {
  if (instruction.type == 0 || !module.decorations().has(instruction.result, spv::DecorationRelaxedPrecision))
    return false;
  const Type& leaf = module.type(instruction.type).component();
  if (!leaf.isNumber() || leaf.bits != 32) return false;
  return leaf.kind == Type::Kind::Float ? instruction.op != spv::OpBitcast : narrowsIntegers(instruction.op);
}

Scalars inSixteenBits(const Operation& operation, ScalarSpan result) {
  const Type& leaf = operation.type().component();
  if (leaf.kind == Type::Kind::Int) return map(result, [&](Scalar x) { return narrowInteger(x, leaf.isSigned); });
  // These sum squares, which overflow long before the result does.
  const uint32_t function = operation.op() == spv::OpExtInst ? operation.literal(1) : GLSLstd450Bad;
  if ((function == GLSLstd450Length || function == GLSLstd450Distance) && operation.operandType(2).scalarCount > 1)
    return {select(overflows(result[0] * result[0]), result[0].like(HUGE_VAL), narrowFloat(result[0]))};
  if (function == GLSLstd450Normalize) {
    const ir::Bool tooLong = overflows(dot(operation.operand(2), operation.operand(2)));
    return map(result, [&](Scalar x) { return select(tooLong, x.like(0), narrowFloat(x)); });
  }
  return map(result, narrowFloat);
}

}  // namespace swivel::shader::spirv
