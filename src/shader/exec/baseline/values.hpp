// The registers that hold each lane IR value.
#pragma once

#include "shader/exec/baseline/listing.hpp"
#include "shader/exec/plan.hpp"

namespace swivel::shader::baseline {

// Lanes 0 to 7 and 8 to 15 of a wide value. Any other value has only the first.
using Halves = std::array<Reg, 2>;

// Every value can be had as lanes: in vectors, or a Bool in a mask. A uniform one can also be had as a scalar: extended
// with zeros, or a Bool as 16 equal bits. Both forms are made where the value is, and so are hoisted with it.
class Values {
 public:
  Values(const Plan& plan, Listing& out);

  const Plan& plan() const { return plan_; }
  Listing& out() const { return out_; }
  ir::Type typeOf(ir::Id id) const { return plan_.at(id).type; }
  bool isUniform(ir::Id id) const { return plan_.uniformity.isUniform(id); }
  std::optional<uint64_t> constantBits(ir::Id id) const;
  // Whether `user` is the only use of the value, and in the same region.
  bool isOnlyFor(ir::Id id, ir::Id user) const;

  Halves halves(ir::Id id);
  Reg lanes(ir::Id id) { return halves(id)[0]; }
  // Of a varying value, lane 0.
  Reg scalar(ir::Id id);

  void defineLanes(ir::Id id, Halves halves);
  void defineScalar(ir::Id id, Reg scalar);
  void defineAs(ir::Id id, ir::Id source) {
    forms_[id] = {halves(source), isUniform(source) ? scalar(source) : kNoReg};
  }

  Reg upperHalf(Reg vector) { return out_.vector({zmm::kExtractHalf, vector, kNoReg, 1}); }
  Reg joinHalves(Halves halves) { return out_.vector({zmm::kInsertHalf, halves[0], halves[1], 1}); }
  // Applies a conversion from 32 to 64 bits.
  Halves widen(const Opcode& conversion, Reg vector);
  // Between a wide value and its low and high words.
  std::array<Reg, 2> splitWords(Halves wide);
  Halves joinWords(Reg low, Reg high);
  // Between a mask and a vector of 0 and -1.
  Reg toVector(Reg mask) { return out_.vector({.opcode = zmm::kFromMask, .second = mask}); }
  Reg toMask(Reg vector) { return out_.mask({.opcode = zmm::kToMask, .second = vector}); }
  Reg spread(Reg scalar, bool wide) { return out_.vector({widened(zmm::kFromGeneral, wide), kNoReg, scalar}); }

 private:
  struct Forms {
    Halves halves{};
    Reg scalar = kNoReg;
  };

  Reg firstLaneOf(ir::Id id);

  const Plan& plan_;
  Listing& out_;
  std::vector<Forms> forms_;
  std::vector<uint32_t> uses_;
};

}  // namespace swivel::shader::baseline
