// Runs RelaxedPrecision arithmetic in both 32 and 16 bits. The value is whichever SWIVEL_MEDIUMP asks for, and its twin
// is the other. A twin that differs only by rounding is dropped at once, so rounding never adds up to a finding.
#pragma once

#include "shader/check/shadow.hpp"

namespace swivel::shader::checking {

class Precision {
 public:
  Precision(const spirv::ValueTable& values, const ShadowTable& table)
      : values_(values), table_(table), twins_(values.module()) {}

  // Fills in the twins of an instruction that computes its result from its operands.
  void compute(const spirv::Operation& operation, Shadows& result);
  // Updates the twins of any other result.
  void narrow(const spirv::Operation& operation, Shadows& result) const;

  // The greatest blame among the scalars that differ grossly from their twins.
  ir::UInt grossBlameOf(spirv::Id id) const;

 private:
  spirv::Scalars twinsOf(spirv::Id id) const;
  std::optional<spirv::Scalars> evaluateTwins(const spirv::Operation& operation);
  void settle(const spirv::Operation& operation, const spirv::Operation& onTwins, spirv::Scalars twins,
              Shadows& result) const;

  const spirv::ValueTable& values_;
  const ShadowTable& table_;
  // Holds the operands of the instruction at hand.
  spirv::ValueTable twins_;
};

// The shadow's blame if the value and its twin differ grossly even within the range that `use` keeps, or else zero.
ir::UInt grossBlame(spirv::Scalar value, const Shadow& shadow, const OutputUse& use = {});

}  // namespace swivel::shader::checking
