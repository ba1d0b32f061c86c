#include "shader/check/domains.hpp"

#include <spirv/unified1/GLSL.std.450.h>

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using spirv::Scalar;

Bool isZero(Scalar x) { return isEqual(x, x.like(0)); }

// Zero is allowed, even for log() and inversesqrt(): GPUs agree on an infinity there, and shaders rely on it.
Bool isNegative(Scalar x, Scalar) { return isLess(x, x.like(0)); }
Bool isBeyondOne(Scalar x, Scalar) { return isLess(x.like(1), apply(ir::Op::FAbs, x)); }
Bool isBelowOne(Scalar x, Scalar) { return isLess(x, x.like(1)); }
Bool hasNoPower(Scalar x, Scalar y) {
  return isNegative(x, y) | (isZero(x) & compare(ir::Op::FLessEqual, y, y.like(0)));
}
Bool areBothZero(Scalar x, Scalar y) { return isZero(x) & isZero(y); }
Bool dividesByZero(Scalar, Scalar y) { return isZero(y); }

struct Function {
  GLSLstd450 number;
  Domain domain;
};

constexpr Function kFunctions[] = {
    {GLSLstd450Pow, {"pow() of a negative number, or of 0 to a power that is not positive,", hasNoPower}},
    {GLSLstd450Sqrt, {"sqrt() of a negative number", isNegative}},
    {GLSLstd450InverseSqrt, {"inversesqrt() of a negative number", isNegative}},
    {GLSLstd450Log, {"log() of a negative number", isNegative}},
    {GLSLstd450Log2, {"log2() of a negative number", isNegative}},
    {GLSLstd450Asin, {"asin() of a number outside -1 to 1", isBeyondOne}},
    {GLSLstd450Acos, {"acos() of a number outside -1 to 1", isBeyondOne}},
    {GLSLstd450Atanh, {"atanh() of a number outside -1 to 1", isBeyondOne}},
    {GLSLstd450Acosh, {"acosh() of a number below 1", isBelowOne}},
    {GLSLstd450Atan2, {"atan(0, 0)", areBothZero}},
};
constexpr Domain kDivision{"an integer division by zero", dividesByZero};

}  // namespace

const Domain* domainOf(const spirv::Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpUDiv:
    case spv::OpSDiv:
    case spv::OpUMod:
    case spv::OpSMod:
    case spv::OpSRem: return &kDivision;
    case spv::OpExtInst:
      for (const Function& function : kFunctions) {
        if (function.number == instruction[1]) return &function.domain;
      }
      [[fallthrough]];
    default: return nullptr;
  }
}

}  // namespace swivel::shader::checking
