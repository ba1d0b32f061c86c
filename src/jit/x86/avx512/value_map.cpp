#include "jit/x86/avx512/value_map.hpp"

namespace swivel::jit::x86::avx512 {

using ir::Id;
using ir::kLanes;
using ir::Type;

Reg ZmmValueMap::lanesOfConstant(Type type, uint64_t bits) {
  return type == Type::Bool ? out().constant(Bank::Mask, bits) : out().splat(bits, ir::isWide(type));
}

Reg ZmmValueMap::lanesOfScalar(Type type, Reg scalar) {
  if (type == Type::Bool) return out().mask({.opcode = kreg::kFromGeneral, .second = scalar});
  return spread(scalar, ir::isWide(type));
}

Reg ZmmValueMap::firstLaneOf(Id id) {
  if (typeOf(id) == Type::Bool) return ballot(id);
  Reg vector = lanes(id);
  const Line* line = out().definitionOf(vector);
  if (line && line->opcode == zmm::broadcast(false) && line->second != kNoReg && !ir::isWide(typeOf(id)))
    vector = line->second;
  return out().general({widened(zmm::kToGeneral, ir::isWide(typeOf(id))), vector});
}

std::vector<Reg> ZmmValueMap::columnsOf(Id id) {
  if (!ir::isWide(typeOf(id))) return {lanes(id)};
  const auto [low, high] = splitWords(parts(id));
  return {low, high};
}

void ZmmValueMap::defineFromColumns(Id id, const std::vector<Reg>& columns) {
  if (columns.size() == 2) return defineLanes(id, joinWords(columns[0], columns[1]));
  defineLanes(id, ir::isWide(typeOf(id)) ? widen(avx::kExtendWordsU, columns[0]) : Parts{columns[0]});
}

Parts ZmmValueMap::widen(const Opcode& conversion, Reg vector) {
  return {apply(conversion, vector), apply(conversion, upperHalf(vector))};
}

std::array<Reg, 2> ZmmValueMap::splitWords(Parts wide) {
  const auto pick = [&](uint32_t word) {
    const Reg indices = out().table([&](uint32_t lane) { return 2 * lane + word; });
    return out().vector({.opcode = zmm::kPermuteTwo, .first = wide[0], .second = wide[1], .previous = indices});
  };
  return {pick(0), pick(1)};
}

Parts ZmmValueMap::joinWords(Reg low, Reg high) {
  const auto pick = [&](uint32_t firstLane) {
    const Reg indices = out().table([&](uint32_t word) { return word % 2 * kLanes + firstLane + word / 2; });
    return out().vector({.opcode = zmm::kPermuteTwo, .first = low, .second = high, .previous = indices});
  };
  return {pick(0), pick(kLanes / 2)};
}

}  // namespace swivel::jit::x86::avx512
