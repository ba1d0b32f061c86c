#include "shader/check/precision.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/settings.hpp"
#include "shader/check/propagation.hpp"
#include "shader/spirv/glsl.hpp"
#include "shader/spirv/relaxed_precision.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::Float;
using ir::UInt;
using spirv::Id;
using spirv::Operation;
using spirv::Scalar;
using spirv::Scalars;

// A twin is kept if it is further than this from the value, or for a value below 1 than this fraction of it. Rounding
// to 16 bits does that only from 256 up, and near underflow.
constexpr float kBeyondRounding = 1.0F / 16;
// An output has changed grossly if it is further than this, or for one above 1 than this fraction of it.
constexpr float kGross = 1.0F / 4;

bool valueIsNarrow() { return settings().mediumpBits == 16; }

struct Pair {
  Pair(Scalar value, Scalar twin)
      : wide(numberOf(valueIsNarrow() ? twin : value)), narrow(numberOf(valueIsNarrow() ? value : twin)) {}

  static Float numberOf(Scalar x) { return x.isFloat() ? x.as<Float>() : ir::convert<Float>(toBits(x).as<ir::Int>()); }
  Bool differBy(Float bound) const { return (wide != narrow) & (wide == wide) & !(abs(wide - narrow) <= bound); }

  Float wide;
  Float narrow;
};

Scalar twinOf(Scalar value, const Shadow& shadow) {
  return isKnownZero(shadow.blame) ? value
                                   : select(shadow.blame != 0U, spirv::fromBits(shadow.twin, value.type()), value);
}

bool hasTwins(const spirv::Type& type) { return type.component().isNumber() && type.component().bits == 32; }

// Rather than a condition, or the bits of other numbers.
bool givesMagnitude(const Operation& operation) {
  const uint32_t function = operation.op() == spv::OpExtInst ? operation.literal(1) : GLSLstd450Bad;
  const bool packs = function >= GLSLstd450PackSnorm4x8 && function <= GLSLstd450PackHalf2x16;
  return operation.type().component().kind != spirv::Type::Kind::Bool && operation.op() != spv::OpBitcast && !packs;
}

std::optional<Scalars> evaluateOn(const Operation& operation) {
  if (operation.op() == spv::OpExtInst) {
    spirv::Instruction arguments = operation.instruction();
    const auto function = GLSLstd450(arguments[1]);
    if (spirv::isInterpolation(function) || function == GLSLstd450Modf || function == GLSLstd450Frexp) return {};
    arguments.operands = arguments.from(2);
    return evaluateGlsl(function, Operation(arguments, operation.values()), false);
  }
  for (const auto family : {spirv::evaluateArithmetic, spirv::evaluateAlgebra, spirv::evaluateConversion}) {
    if (std::optional<Scalars> result = family(operation)) return result;
  }
  return {};
}

}  // namespace

UInt grossBlame(Scalar value, const Shadow& shadow, const OutputUse& use) {
  if (isKnownZero(shadow.blame) || value.width() != 32) return 0U;
  Pair pair(value, spirv::fromBits(shadow.twin, value.type()));
  for (Float* number : {&pair.wide, &pair.narrow})
    *number = select(*number == *number, clamp(*number, use.lowest, use.highest), *number);
  return select(pair.differBy(max(abs(pair.wide), 1.0F) * kGross), shadow.blame, UInt(0U));
}

UInt Precision::grossBlameOf(Id id) const {
  const Shadows shadows = table_.of(id);
  if (std::ranges::all_of(shadows, isKnownZero, &Shadow::blame)) return 0U;
  const Scalars values = values_.scalars(id);
  UInt blame = 0U;
  for (size_t i = 0; i < values.size(); ++i) blame = max(blame, grossBlame(values[i], shadows[i]));
  return blame;
}

Scalars Precision::twinsOf(Id id) const {
  Scalars twins = values_.scalars(id);
  if (!hasTwins(values_.module().typeOf(id))) return twins;
  const Shadows shadows = table_.of(id);
  for (size_t i = 0; i < twins.size(); ++i) twins[i] = twinOf(twins[i], shadows[i]);
  return twins;
}

std::optional<Scalars> Precision::evaluateTwins(const Operation& operation) {
  const spirv::Module& module = operation.module();
  for (const Id id : valueOperandsOf(operation.instruction())) {
    if (module.typeOf(id).kind == spirv::Type::Kind::Pointer) return {};
    twins_.set(id, twinsOf(id));
    // A sum may be fused with a product, and then reads its factors.
    const spirv::Instruction& product = module.definition(id);
    if (product.op != spv::OpFMul && product.op != spv::OpVectorTimesScalar) continue;
    for (const Id factor : product.operands) twins_.set(factor, twinsOf(factor));
  }
  return evaluateOn(Operation(operation.instruction(), twins_));
}

void Precision::compute(const Operation& operation, Shadows& result) {
  UInt blame = 0U;
  UInt gross = 0U;
  for (const Id id : valueOperandsOf(operation.instruction())) {
    for (const Shadow& shadow : table_.of(id)) blame = max(blame, shadow.blame);
    gross = max(gross, grossBlameOf(id));
  }
  if (isKnownZero(blame) && !isRelaxed(operation.module(), operation.instruction())) return;
  const bool endsTwins = !givesMagnitude(operation);
  const std::optional<Scalars> twins =
      endsTwins || hasTwins(operation.type()) ? evaluateTwins(operation) : std::nullopt;
  if (!twins) {
    // The twin cannot be followed further, so a gross change counts as undefined from here.
    result = dependingOn(gross, std::move(result));
    return narrow(operation, result);
  }
  if (!endsTwins) {
    for (Shadow& shadow : result) shadow.blame = blame;
    return settle(operation, Operation(operation.instruction(), twins_), *twins, result);
  }
  // Here any difference is a large one, so it is judged by the operands.
  const Scalars values = values_.scalars(operation.instruction().result);
  for (size_t i = 0; i < result.size(); ++i)
    result[i].origin = max(result[i].origin, select(isEqual(values[i], (*twins)[i]), UInt(0U), gross));
  narrow(operation, result);
}

void Precision::narrow(const Operation& operation, Shadows& result) const {
  if (!isRelaxed(operation.module(), operation.instruction())) return;
  Scalars twins = values_.scalars(operation.instruction().result);
  for (size_t i = 0; i < twins.size(); ++i) twins[i] = twinOf(twins[i], result[i]);
  settle(operation, operation, std::move(twins), result);
}

// Narrows whichever of the two is the 16-bit one, and keeps the twins that are then beyond rounding.
void Precision::settle(const Operation& operation, const Operation& onTwins, Scalars twins, Shadows& result) const {
  Scalars values = values_.scalars(operation.instruction().result);
  const bool relaxed = isRelaxed(operation.module(), operation.instruction());
  Scalars& narrowed = valueIsNarrow() ? values : twins;
  const Scalars unnarrowed = narrowed;
  if (relaxed) narrowed = inSixteenBits(valueIsNarrow() ? operation : onTwins, narrowed);
  const spirv::Site site = operation.module().siteOf(operation.instruction());
  // This gives 0 once its sum of squares has overflowed.
  const bool normalizes = operation.op() == spv::OpExtInst && operation.literal(1) == GLSLstd450Normalize;
  for (size_t i = 0; i < result.size(); ++i) {
    const Pair pair(values[i], twins[i]);
    const bool isFloat = values[i].isFloat();
    const Bool differs =
        isFloat ? pair.differBy(min(abs(pair.wide), 1.0F) * kBeyondRounding) : !isEqual(values[i], twins[i]);
    const Bool overflows =
        !isFloat ? !isEqual(narrowed[i], unnarrowed[i]) : abs(pair.narrow) == (normalizes ? 0 : HUGE_VALF);
    const UInt own =
        select(overflows, UInt(originOf(Cause::MediumpOverflow, site)), UInt(originOf(Cause::MediumpPrecision, site)));
    // The first culprit stays, unless this is the first overflow.
    const Bool isWorse = (own >> kCauseShift) > (result[i].blame >> kCauseShift);
    const UInt blame = relaxed ? select(isWorse, own, result[i].blame) : result[i].blame;
    result[i].blame = select(differs, blame, UInt(0U));
    result[i].twin = wordOf(twins[i], 0);
  }
}

}  // namespace swivel::shader::checking
