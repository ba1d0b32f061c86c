// Puts memory accesses in the forms that the tiers make fast, as a program is lowered.
#pragma once

#include "ir/builder.hpp"
#include "ir/uniformity.hpp"

namespace swivel::ir {

// Afterwards, an access with a uniform base has as its offset either zero, or LaneIndex times a constant, or a value
// about which nothing is known. A Load or Store with a uniform address has only uniform operands.
class AddressLowering {
 public:
  AddressLowering(const Program& program, const Uniformity& uniformity, Builder& out);

  // Notes whether value `id` of the program is affine. `lowered` is its instruction with the operands of the output,
  // and `result` what that gave.
  void track(Id id, const Instruction& lowered, Id result);
  // Emits access `id`, with `mask` as the active lanes, of which there is at least one unless it is a Load.
  Id access(Id id, Instruction lowered, Id mask);

 private:
  // first + stride * lane, where `first` is uniform.
  struct Affine {
    Id first = kNoId;
    uint32_t stride = 0;
  };

  void trackInduction(Id read, Id lowered);
  Affine affineOperand(Id id, const Instruction& lowered, size_t operand) const;
  void splitOffset(Instruction& access, Affine offset);
  Id uniformAccess(Id id, Instruction access, Id mask);

  const Program& program_;
  const Uniformity& uniformity_;
  Builder& out_;
  std::vector<Affine> affine_;
  // By variable: the first and the last value that is written. Those of a loop's phi are its start and its next value.
  std::vector<std::array<Id, 2>> written_;
};

// The distance between lanes, if `offset` has the form that AddressLowering gives to affine offsets; otherwise 0.
uint32_t strideOf(const Program& program, Id offset);

}  // namespace swivel::ir
