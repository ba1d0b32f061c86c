#include "shader/check/outputs.hpp"

#include "shader/check/precision.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::UInt;
using spirv::InterfaceScalar;
using spirv::Scalar;

class OutputCheck {
 public:
  OutputCheck(const spirv::Variable& variable, spirv::ScalarSpan values, const Shadows& shadows, bool isFragment)
      : scalars_(variable.interface), values_(values), shadows_(shadows), isFragment_(isFragment) {}

  UInt faultOf(size_t index, const OutputUse& use) const {
    const UInt origin = shadows_[index].origin;
    const Bool isIgnored = isUnwritten(index) & !isUnwrittenColor(index);
    UInt fault =
        max(select(isIgnored, UInt(0U), ifUndefined(origin)), grossBlame(values_[index], shadows_[index], use));
    if (scalars_[index].builtIn) return fault;
    if (!isFragment_) return select(isPadding(index), UInt(0U), fault);
    if (use.scaledByAlpha) fault = select(isTransparent(index), UInt(0U), fault);
    if (scalars_[index].leaf->kind != spirv::Type::Kind::Float) return fault;
    return select(isNan(numberAt(index)), max(origin, originOf(Cause::MadeNan, 0)), fault);
  }

 private:
  Scalar numberAt(size_t index) const { return widen(values_[index], *scalars_[index].leaf, false); }
  bool shareLocation(size_t a, size_t b) const {
    return !scalars_[b].builtIn && scalars_[a].index / 4 == scalars_[b].index / 4;
  }

  Bool isUnwritten(size_t index) const {
    const UInt origin = shadows_[index].origin;
    return ((origin >> kCauseShift) == uint32_t(Cause::UnwrittenOutput)) & ((origin & kOnlyCopied) != 0U);
  }

  // Other paths write it. A channel that is left out is mostly one that nothing looks at, so all of them must be.
  Bool isUnwrittenColor(size_t index) const {
    if (!isFragment_ || scalars_[index].builtIn) return false;
    Bool all = true;
    for (size_t other = 0; other < scalars_.size(); ++other) {
      if (shareLocation(index, other)) all = all & isUnwritten(other);
    }
    return all;
  }

  // Engines leave the spare components of a varying unset, and the next stage loads the whole vector all the same.
  Bool isPadding(size_t index) const {
    Bool hasDefinedPart = false;
    for (size_t other = 0; other < scalars_.size(); ++other) {
      if (shareLocation(index, other)) hasDefinedPart = hasDefinedPart | (shadows_[other].origin == 0U);
    }
    return hasDefinedPart & ((shadows_[index].origin & kOnlyCopied) != 0U);
  }

  Bool isTransparent(size_t index) const {
    for (size_t alpha = index + 1; alpha < scalars_.size(); ++alpha) {
      if (shareLocation(index, alpha) && scalars_[alpha].index % 4 == 3)
        return isEqual(numberAt(alpha), numberAt(alpha).like(0));
    }
    return false;
  }

  const std::vector<InterfaceScalar>& scalars_;
  spirv::ScalarSpan values_;
  const Shadows& shadows_;
  bool isFragment_;
};

OutputUse useOf(const InterfaceScalar& scalar, const StageInterface& stage) {
  // Only points use their size.
  if (scalar.builtIn) return {.consumed = *scalar.builtIn != spv::BuiltInPointSize};
  return scalar.secondSource ? OutputUse{} : stage.useOf(scalar.index);
}

}  // namespace

UInt faultOfOutput(const spirv::Variable& variable, spirv::ScalarSpan values, const Shadows& shadows,
                   const StageInterface& stage, bool isFragment) {
  const OutputCheck check(variable, values, shadows, isFragment);
  UInt fault = 0U;
  for (size_t index = 0; index < variable.interface.size(); ++index) {
    const InterfaceScalar& scalar = variable.interface[index];
    const OutputUse use = useOf(scalar, stage);
    if (scalar.used && use.consumed) fault = max(fault, check.faultOf(index, use));
  }
  return fault;
}

}  // namespace swivel::shader::checking
