#include "jit/x86/avx2/value_map.hpp"

namespace swivel::jit::x86::avx2 {

using ir::Id;
using ir::Type;

Reg YmmValueMap::lanesOfConstant(Type type, uint64_t bits) {
  return type == Type::Bool && bits != 0 ? allOnes() : out().splat(bits, ir::isWide(type));
}

Reg YmmValueMap::lanesOfScalar(Type type, Reg scalar) {
  return spread(scalar, type == Type::Bool ? 2 : ir::bitWidth(type) / 8);
}

Reg YmmValueMap::firstLaneOf(Id id) {
  Reg vector = parts(id)[0];
  if (typeOf(id) == Type::Bool) return out().general({.opcode = xmm(ymm::kByteSigns), .second = vector});
  if (const ir::Instruction& made = plan().at(id); made.op == ir::Op::Shuffle && !ir::isWide(made.type)) {
    if (const auto lane = constantBits(made.operands[1])) return wordOf(lanes(made.operands[0]), *lane % ir::kLanes);
  }
  const Line* line = out().definitionOf(vector);
  if (line && line->opcode == ymm::broadcast(4) && line->second != kNoReg && !ir::isWide(typeOf(id)))
    vector = line->second;
  return out().general({ymm::toScalar(ir::isWide(typeOf(id))), vector});
}

Reg YmmValueMap::wordOf(Halves words, uint32_t lane) {
  return elementOf(quadOf(words[lane / kHalfLanes], lane / 4 % 2), lane % 4, false);
}

Parts YmmValueMap::laneIndex() {
  const auto from = [&](uint32_t first) { return out().table([&](uint32_t lane) { return first + lane; }); };
  return {from(0), from(kHalfLanes)};
}

Reg YmmValueMap::ballot(Id condition) {
  const auto signs = [&](size_t half) {
    return out().general({.opcode = ymm::kWordSigns, .second = lanes(condition)[half]});
  };
  const Reg upper = out().general({gpr::shiftByImmediate(gpr::kLeft), kNoReg, kNoReg, kHalfLanes, signs(1)});
  return out().general({.opcode = gpr::kOr, .second = signs(0), .previous = upper});
}

void YmmValueMap::testLanes(Id condition) {
  const auto [lower, upper] = lanes(condition);
  const Reg either = out().vector({avx::kOr, lower, upper});
  out().add({ymm::kTestSigns, either, either});
}

Reg YmmValueMap::pickWords(Reg lower, Reg upper, uint8_t which) {
  constexpr uint8_t kSwapMiddlePairs = 0xD8;
  return apply(ymm::kPermutePairs, out().vector({ymm::kShuffleInQuads, lower, upper, which}), kSwapMiddlePairs);
}

Reg YmmValueMap::packInQuads(Reg words, uint32_t bytes) {
  const auto sourcesOf = [&](uint32_t word) {
    return bytes == 1 ? 0x0C080400 : word % 2 == 0 ? 0x05040100 : 0x0D0C0908;
  };
  return out().vector({avx::kShuffleBytes, words, out().table(sourcesOf)});
}

std::vector<Halves> YmmValueMap::columnsOf(Id id) {
  if (!ir::isWide(typeOf(id))) return {lanes(id)};
  const Parts wide = parts(id);
  const auto column = [&](uint8_t which) {
    return Halves{pickWords(wide[0], wide[1], which), pickWords(wide[2], wide[3], which)};
  };
  return {column(ymm::kEvenWords), column(ymm::kOddWords)};
}

void YmmValueMap::defineFromColumns(Id id, const std::vector<Halves>& columns) {
  if (!ir::isWide(typeOf(id))) return defineLanes(id, {columns[0][0], columns[0][1]});
  defineLanes(id, eachPart(id, [&](size_t part) {
                const Reg low = widen(avx::kExtendWordsU, columns[0], part);
                if (columns.size() == 1) return low;
                const Reg high = widen(avx::kExtendWordsU, columns[1], part);
                return out().vector({avx::kOr, low, apply(ymm::shiftLeft(true), high, 32)});
              }));
}

}  // namespace swivel::jit::x86::avx2
