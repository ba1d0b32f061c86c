#include "jit/x86/avx2/rows.hpp"

#include <utility>

namespace swivel::jit::x86::avx2 {

Address Rows::startOf(const Site& site, uint64_t displacement, size_t half) {
  return out_.addressOf(values_.scalar(site.base), displacement + half * kHalfLanes * site.stride);
}

Reg Rows::insertFrom(const Opcode& opcode, Reg vector, uint8_t place, Address address) {
  return out_.vector({.opcode = opcode, .first = vector, .immediate = place, .address = address});
}

// Fills a vector from these lanes, with a word or a pair of words from each.
Reg Rows::loadElements(LaneAddresses& addresses, std::initializer_list<uint32_t> lanes) {
  const auto words = uint32_t(kHalfLanes / lanes.size());
  const Opcode insert = words == 2 ? ymm::kLoadSecondPair : ymm::insert(4);
  Halves quads{};
  uint32_t word = 0;
  for (const uint32_t lane : lanes) {
    Reg& quad = quads[word / 4];
    const Address address = addresses.of(lane);
    quad =
        quad == kNoReg ? loadFrom(ymm::fromScalar(words == 2), address) : insertFrom(insert, quad, word % 4, address);
    word += words;
  }
  return values_.joinQuads(quads[0], quads[1]);
}

Reg Rows::loadTwoQuads(LaneAddresses& addresses, uint32_t lane) {
  const Reg lower = loadFrom(xmm(avx::load()), addresses.of(lane));
  return insertFrom(avx::kInsertQuad, lower, 1, addresses.of(lane + 4));
}

Reg Rows::loadThreeWords(LaneAddresses& addresses, uint32_t lane) {
  const Address row = addresses.of(lane);
  const Reg pair = loadFrom(ymm::fromScalar(true), row);
  return insertFrom(ymm::insert(4), pair, 2, addresses.after(row, 8));
}

Block Rows::loadHalf(const Site& site, uint64_t displacement, unsigned words, size_t half) {
  if (words == 1 && site.stride == 4) {
    return {out_.vector({.opcode = isGuarded(site) ? ymm::kMaskedLoad : avx::load(),
                         .mask = site.guard[half],
                         .address = startOf(site, displacement, half)})};
  }
  if (std::exchange(latestRegion_, site.region) != site.region) latestOffsets_ = {};
  LaneAddresses addresses(values_, site, displacement, half, false, &latestOffsets_[half]);
  if (words == 1) return {loadElements(addresses, {0, 1, 2, 3, 4, 5, 6, 7})};
  if (words == 2) {
    const bool isDense = site.stride == 8 && !isGuarded(site);
    const Reg first = isDense ? loadTwoQuads(addresses, 0) : loadElements(addresses, {0, 1, 4, 5});
    const Reg second = isDense ? loadTwoQuads(addresses, 2) : loadElements(addresses, {2, 3, 6, 7});
    return {out_.vector({ymm::kShuffleInQuads, first, second, ymm::kEvenWords}),
            out_.vector({ymm::kShuffleInQuads, first, second, ymm::kOddWords})};
  }
  // Vector i holds the rows of lanes i and i + 4.
  Block rows{};
  for (uint32_t lane = 0; lane < rows.size(); ++lane) {
    if (words == 4) {
      rows[lane] = loadTwoQuads(addresses, lane);
    } else {
      const Reg lower = loadThreeWords(addresses, lane);
      rows[lane] = values_.joinQuads(lower, loadThreeWords(addresses, lane + 4));
    }
  }
  return transposeQuads(out_, rows);
}

Columns Rows::load(const Site& site, uint64_t displacement, unsigned words) {
  Columns columns(words);
  for (const size_t half : {0, 1}) {
    const InHalf marked(out_, half);
    const Block block = loadHalf(site, displacement, words, half);
    for (unsigned word = 0; word < words; ++word) columns[word][half] = block[word];
  }
  return columns;
}

Halves Rows::loadNarrow(const Site& site, uint64_t displacement, uint32_t bytes) {
  Halves column{};
  for (const size_t half : {0, 1}) {
    const InHalf marked(out_, half);
    if (site.stride == bytes && !isGuarded(site)) {
      column[half] = loadFrom(avx::load(bytes), startOf(site, displacement, half));
      continue;
    }
    LaneAddresses addresses(values_, site, displacement, half, false);
    Reg packed = out_.splat(0);
    for (uint8_t lane = 0; lane < kHalfLanes; ++lane)
      packed = insertFrom(ymm::insert(bytes), packed, lane, addresses.of(lane));
    column[half] = values_.apply(avx::load(bytes), packed);
  }
  return column;
}

void Rows::storeTo(const Opcode& opcode, Reg vector, Address address, uint8_t immediate) {
  out_.add({.opcode = opcode, .first = vector, .immediate = immediate, .address = address});
}

// Calls store(site, half). Masked stores are microcoded on some CPUs, so dense rows go without if all lanes take part.
template <typename Store>
void Rows::storeHalves(const Site& site, bool isDense, Store store) {
  const auto both = [&](const Site& to) {
    store(to, 0);
    store(to, 1);
  };
  if (!isDense || !isGuarded(site)) return both(site);
  const Label some = out_.labels++;
  const Label done = out_.labels++;
  out_.add({ymm::kTestSigns, out_.vector({avx::kAnd, site.guard[0], site.guard[1]}), values_.allOnes()});
  out_.add({.immediate = uint8_t(!Condition::Below), .kind = Line::Kind::Branch, .label = some});
  both({site.base, site.offset, {}, site.stride, site.region});
  out_.add({.kind = Line::Kind::Jump, .label = done});
  out_.add({.kind = Line::Kind::Label, .label = some});
  both(site);
  out_.add({.kind = Line::Kind::Label, .label = done});
}

void Rows::storeElements(LaneAddresses& addresses, Reg column, uint32_t bytes) {
  for (const uint32_t quad : {0, 1}) {
    const Reg words = values_.quadOf(column, quad);
    for (uint32_t word = 0; word < 4; ++word)
      storeTo(ymm::extract(bytes), words, addresses.of(4 * quad + word), uint8_t(4 * word / bytes));
  }
}

void Rows::storePairs(LaneAddresses& addresses, Reg low, Reg high, bool isDense) {
  const Halves pairs = {out_.vector({avx::kUnpackLowWords, low, high}),
                        out_.vector({avx::kUnpackHighWords, low, high})};
  for (uint32_t lane = 0; lane < kHalfLanes; lane += 2) {
    const Reg two = values_.quadOf(pairs[lane / 2 % 2], lane / 4);
    storeTo(isDense ? xmm(avx::kStore) : ymm::kStoreFirstPair, two, addresses.of(lane));
    if (!isDense) storeTo(ymm::kStoreSecondPair, two, addresses.of(lane + 1));
  }
}

void Rows::storeQuads(LaneAddresses& addresses, const Block& columns, size_t words) {
  const Block rows = transposeQuads(out_, columns);
  for (uint32_t lane = 0; lane < kHalfLanes; ++lane) {
    const Reg row = values_.quadOf(rows[lane % 4], lane / 4);
    const Address address = addresses.of(lane);
    storeTo(words == 4 ? xmm(avx::kStore) : ymm::kStoreFirstPair, row, address);
    if (words == 3) storeTo(ymm::extract(4), row, addresses.after(address, 8), 2);
  }
}

void Rows::store(const Site& site, uint64_t displacement, const Columns& columns) {
  const size_t words = columns.size();
  const bool isDense = site.stride == 4 * words;
  storeHalves(site, isDense, [&](const Site& to, size_t half) {
    if (words == 1 && isDense) {
      return out_.add({.opcode = isGuarded(to) ? ymm::kMaskedStore : avx::kStore,
                       .first = columns[0][half],
                       .mask = to.guard[half],
                       .address = startOf(to, displacement, half)});
    }
    LaneAddresses addresses(values_, to, displacement, half, true);
    if (words == 1) return storeElements(addresses, columns[0][half], 4);
    if (words == 2) return storePairs(addresses, columns[0][half], columns[1][half], isDense && !isGuarded(to));
    storeQuads(addresses, {columns[0][half], columns[1][half], columns[2][half], columns.back()[half]}, words);
  });
}

void Rows::storeNarrow(const Site& site, uint64_t displacement, uint32_t bytes, Halves column) {
  const bool isDense = site.stride == bytes;
  storeHalves(site, isDense, [&](const Site& to, size_t half) {
    LaneAddresses addresses(values_, to, displacement, half, true);
    if (!isDense || isGuarded(to)) return storeElements(addresses, column[half], bytes);
    const Reg packed = values_.packInQuads(column[half], bytes);
    for (const uint32_t quad : {0, 1}) {
      const Reg elements = values_.quadOf(packed, quad);
      storeTo(ymm::toScalar(bytes == 2), elements, addresses.of(4 * quad));
    }
  });
}

}  // namespace swivel::jit::x86::avx2
