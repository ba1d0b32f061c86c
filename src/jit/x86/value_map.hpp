// The registers that hold each lane IR value.
#pragma once

#include "jit/plan.hpp"
#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

// The lanes of a value, from the lowest, in as many registers as they need.
using Parts = std::array<Reg, 4>;
constexpr Parts everyPart(Reg reg) { return {reg, reg, reg, reg}; }

// Every value has a vector form. A uniform one also has a scalar form: zero-extended, or a Bool as 16 equal bits. Both
// are made at the value's definition, and so are hoisted with it. Each CPU level has a derived class.
class ValueMap {
 public:
  ValueMap(const Plan& plan, Listing& out);

  const Plan& plan() const { return plan_; }
  Listing& out() const { return out_; }
  ir::Type typeOf(ir::Id id) const { return plan_.at(id).type; }
  bool isUniform(ir::Id id) const { return plan_.uniformity.isUniform(id); }
  std::optional<uint64_t> constantBits(ir::Id id) const;
  // Whether `user` is the only use of the value, and in the same region.
  bool isOnlyFor(ir::Id id, ir::Id user) const;
  // The uniform integer that a Bool has its lanes from, or kNoId.
  ir::Id uniformBitsOf(ir::Id id) const;

  size_t partCount(ir::Type type) const {
    return (ir::isWide(type) ? ir::kWideRegisterBytes : ir::kRegisterBytes) / out_.vectorBytes();
  }
  Parts parts(ir::Id id);
  // Of a varying value, lane 0.
  Reg scalar(ir::Id id);

  void defineLanes(ir::Id id, Parts parts);
  void defineScalar(ir::Id id, Reg scalar);
  void defineBoth(ir::Id id, Parts parts, Reg scalar) { forms_[id] = {parts, scalar}; }
  // Shares the registers of a value of `map`, which may be this one.
  void defineAs(ir::Id id, ValueMap& map, ir::Id source) {
    forms_[id] = {map.parts(source), isUniform(id) ? map.scalar(source) : kNoReg};
  }

  Reg apply(const Opcode& opcode, Reg vector, uint8_t immediate = 0) {
    return out_.vector({opcode, kNoReg, vector, immediate});
  }

  // Sets the zero flag if a Bool is false in every lane.
  virtual void testLanes(ir::Id condition) = 0;

 protected:
  ~ValueMap() = default;

 private:
  struct Forms {
    Parts parts{};
    Reg scalar = kNoReg;
  };

  virtual Reg lanesOfConstant(ir::Type type, uint64_t bits) = 0;
  virtual Reg lanesOfScalar(ir::Type type, Reg scalar) = 0;
  virtual Reg firstLaneOf(ir::Id id) = 0;

  const Plan& plan_;
  Listing& out_;
  std::vector<Forms> forms_;
  std::vector<uint32_t> uses_;
};

}  // namespace swivel::jit::x86
