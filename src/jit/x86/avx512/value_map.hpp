#pragma once

#include "jit/x86/avx512/opcodes.hpp"
#include "jit/x86/value_map.hpp"

namespace swivel::jit::x86::avx512 {

// A Bool is a mask, a wide value is two vectors, and any other is one.
class ZmmValueMap final : public x86::ValueMap {
 public:
  using Column = Reg;

  using x86::ValueMap::ValueMap;

  static Bank bankOf(ir::Type type) { return type == ir::Type::Bool ? Bank::Mask : Bank::Vector; }

  Reg lanes(ir::Id id) { return parts(id)[0]; }
  Parts laneIndex() {
    return {out().table([](uint32_t lane) { return lane; })};
  }
  Reg ballot(ir::Id condition) { return out().general({.opcode = kreg::kToGeneral, .second = lanes(condition)}); }
  void testLanes(ir::Id condition) override { out().add({kreg::kOrTest, lanes(condition), lanes(condition)}); }
  Reg broadcast(Address address, bool wide) {
    return out().vector({.opcode = zmm::broadcast(wide), .address = address});
  }

  // The low words first. A wide value that is given only those is extended with zeros.
  std::vector<Reg> columnsOf(ir::Id id);
  void defineFromColumns(ir::Id id, const std::vector<Reg>& columns);
  // In the interpreter's layout.
  Parts vectorsOf(ir::Id id) { return typeOf(id) == ir::Type::Bool ? Parts{toVector(lanes(id))} : parts(id); }

  Reg upperHalf(Reg vector) { return out().vector({zmm::kExtractHalf, vector, kNoReg, 1}); }
  Reg joinHalves(Parts halves) { return out().vector({zmm::kInsertHalf, halves[0], halves[1], 1}); }
  // Applies a conversion from 32 to 64 bits.
  Parts widen(const Opcode& conversion, Reg vector);
  // Between a wide value and its low and high words.
  std::array<Reg, 2> splitWords(Parts wide);
  Parts joinWords(Reg low, Reg high);
  // Between a mask and a vector of 0 and -1.
  Reg toVector(Reg mask) { return out().vector({.opcode = zmm::kFromMask, .second = mask}); }
  Reg toMask(Reg vector) { return out().mask({.opcode = zmm::kToMask, .second = vector}); }
  Reg spread(Reg scalar, bool wide) { return out().vector({widened(zmm::kFromGeneral, wide), kNoReg, scalar}); }

 private:
  Reg lanesOfConstant(ir::Type type, uint64_t bits) override;
  Reg lanesOfScalar(ir::Type type, Reg scalar) override;
  Reg firstLaneOf(ir::Id id) override;
};

}  // namespace swivel::jit::x86::avx512
