#pragma once

#include "jit/x86/avx2/opcodes.hpp"
#include "jit/x86/value_map.hpp"

namespace swivel::jit::x86::avx2 {

inline constexpr uint32_t kHalfLanes = ir::kLanes / 2;

using Halves = std::array<Reg, 2>;

// Marks the lines that are added meanwhile as work on one half of the lanes. They may read memory, but not write it.
class InHalf {
 public:
  InHalf(Listing& out, size_t half) : out_(out) { out_.half = half == 0 ? Half::Lower : Half::Upper; }
  ~InHalf() { out_.half = Half::Neither; }
  InHalf(const InHalf&) = delete;
  InHalf& operator=(const InHalf&) = delete;

 private:
  Listing& out_;
};

// A wide value is four vectors, and any other is two. A Bool lane is 32 equal bits.
class YmmValueMap final : public x86::ValueMap {
 public:
  using Column = Halves;

  using x86::ValueMap::ValueMap;

  static Bank bankOf(ir::Type) { return Bank::Vector; }

  // The result of instruction `id`, from make(part). A uniform one needs only the first.
  template <typename Make>
  Parts eachPart(ir::Id id, Make make) {
    if (isUniform(id)) return everyPart(make(0));
    const size_t count = partCount(typeOf(id));
    Parts result{};
    for (size_t part = 0; part < count; ++part) {
      const InHalf marked(out(), 2 * part / count);
      result[part] = make(part);
    }
    return result;
  }

  Halves lanes(ir::Id id) { return {parts(id)[0], parts(id)[1]}; }
  Parts laneIndex();
  Reg ballot(ir::Id condition);
  void testLanes(ir::Id condition) override;
  Reg broadcast(Address address, bool wide) {
    return out().vector({.opcode = ymm::broadcast(wide ? 8 : 4), .address = address});
  }

  // The low words first. A wide value that is given only those is extended with zeros.
  std::vector<Halves> columnsOf(ir::Id id);
  void defineFromColumns(ir::Id id, const std::vector<Halves>& columns);
  // In the interpreter's layout.
  Parts vectorsOf(ir::Id id) { return parts(id); }

  Reg allOnes() { return out().splat(UINT32_MAX); }
  Reg blend(Reg mask, Reg whereSet, Reg whereClear) {
    return out().vector({.opcode = ymm::kBlend, .first = whereClear, .second = whereSet, .mask = mask});
  }
  Reg spread(Reg scalar, uint32_t bytes) {
    return apply(ymm::broadcast(bytes), apply(ymm::fromScalar(bytes == 8), scalar));
  }
  // Brings the lower or the upper four words to the bottom.
  Reg quadOf(Reg vector, size_t quad) {
    return quad == 0 ? vector : out().vector({avx::kExtractQuad, vector, kNoReg, 1});
  }
  // One of the first four words, or two pairs of words, in a general register.
  Reg elementOf(Reg vector, uint32_t index, bool wide) {
    return out().general(
        {index == 0 ? ymm::toScalar(wide) : ymm::elementToScalar(wide), vector, kNoReg, uint8_t(index)});
  }
  Reg joinQuads(Reg lower, Reg upper) { return out().vector({avx::kInsertQuad, lower, upper, 1}); }
  // One part of a conversion from 32 to 64 bits.
  Reg widen(const Opcode& conversion, Halves halves, size_t part) {
    return apply(conversion, quadOf(halves[part / 2], part % 2));
  }
  // The ymm::kEvenWords or ymm::kOddWords of two vectors, in order.
  Reg pickWords(Reg lower, Reg upper, uint8_t which);
  // Moves the low 1 or 2 bytes of each word to the start of its quad.
  Reg packInQuads(Reg words, uint32_t bytes);

 private:
  Reg lanesOfConstant(ir::Type type, uint64_t bits) override;
  Reg lanesOfScalar(ir::Type type, Reg scalar) override;
  Reg firstLaneOf(ir::Id id) override;
  Reg wordOf(Halves words, uint32_t lane);
};

}  // namespace swivel::jit::x86::avx2
