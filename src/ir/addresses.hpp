// Puts memory accesses in the forms that the tiers make fast, as a program is lowered.
#pragma once

#include "ir/builder.hpp"
#include "ir/uniformity.hpp"

namespace swivel::ir {

// Afterwards, an access with a uniform base has as its offset either zero, or LaneIndex times a constant, or a value
// about which nothing is known. A Load or Store with a uniform address has only uniform operands.
class AddressLowering {
 public:
  AddressLowering(const Program& program, const Uniformity& uniformity, Builder& out)
      : program_(program), uniformity_(uniformity), out_(out), affine_(program.instructions.size()) {}

  // Notes whether value `id` of the program is affine. `lowered` is its instruction with the operands of the output.
  void track(Id id, const Instruction& lowered);
  // Emits access `id`, with `mask` as the active lanes, of which there is at least one unless it is a Load.
  Id access(Id id, Instruction lowered, Id mask);

 private:
  // first + stride * lane, where `first` is uniform.
  struct Affine {
    Id first = kNoId;
    uint32_t stride = 0;
  };

  Affine affineOperand(Id id, const Instruction& lowered, size_t operand) const;
  void splitOffset(Instruction& access, Affine offset);
  Id uniformAccess(Id id, Instruction access, Id mask);

  const Program& program_;
  const Uniformity& uniformity_;
  Builder& out_;
  std::vector<Affine> affine_;
};

// The distance between lanes, if `offset` has the form that AddressLowering gives to affine offsets; otherwise 0.
uint32_t strideOf(const Program& program, Id offset);

}  // namespace swivel::ir
