#include "jit/x86/avx512/rows.hpp"

#include "jit/dense_rows.hpp"

namespace swivel::jit::x86::avx512 {
namespace {

using ir::kLanes;

constexpr uint32_t kThreeWords = 0b111;

bool isDense(const Site& site, size_t words) { return words != 3 && words <= 4 && site.stride == 4 * words; }

}  // namespace

// Lanes reach general registers fastest by way of memory. Those that are guarded off get a harmless address.
class Rows::LaneAddresses {
 public:
  LaneAddresses(Rows& rows, const Site& site, uint64_t displacement, bool forStore)
      : out_(rows.out_), stride_(site.stride), displacement_(displacement) {
    ZmmValueMap& values = rows.values_;
    if (site.guard == kNoReg && values.isUniform(site.base)) {
      base_ = values.scalar(site.base);
      if (stride_ == 0) keep(values.lanes(site.offset), 0);
      return;
    }
    Parts addresses = rows.fullAddresses(site);
    if (site.guard != kNoReg) {
      const Address before = out_.addressOf(dummyAddress(out_, forStore), -displacement);
      const Reg harmless = values.spread(out_.general({.opcode = widened(gpr::kLea), .address = before}), true);
      const Reg masks[] = {site.guard, out_.mask({kreg::kShiftRight, kNoReg, site.guard, kLanes / 2})};
      for (size_t half = 0; half < 2; ++half)
        addresses[half] = out_.vector(
            {.opcode = widened(zmm::kBlend), .first = harmless, .second = addresses[half], .mask = masks[half]});
    }
    keep(addresses[0], 0);
    keep(addresses[1], ir::kRegisterBytes);
  }

  Address of(uint32_t lane) {
    if (base_ == kNoReg) return out_.addressOf(recall(lane, 8), displacement_);
    if (stride_ != 0) return out_.addressOf(base_, displacement_ + lane * stride_);
    return out_.addressOf(base_, displacement_, recall(lane, 4));
  }

 private:
  void keep(Reg vector, int32_t offset) {
    out_.add({.opcode = avx::kStore, .first = vector, .address = {kWorkArea, kLaneAddresses + offset}});
  }
  Reg recall(uint32_t lane, uint32_t bytes) {
    return out_.general({.opcode = gpr::load(bytes), .address = {kWorkArea, kLaneAddresses + int32_t(lane * bytes)}});
  }

  Listing& out_;
  uint32_t stride_;
  uint64_t displacement_;
  Reg base_ = kNoReg;
};

Parts Rows::fullAddresses(const Site& site) {
  const Parts bases = values_.parts(site.base);
  if (values_.constantBits(site.offset) == 0U) return bases;
  const Parts offsets = values_.widen(avx::kExtendWordsU, values_.lanes(site.offset));
  return {out_.vector({avx::add(true), bases[0], offsets[0]}), out_.vector({avx::add(true), bases[1], offsets[1]})};
}

// Indices of 32 bits are signed, so the base is moved to the middle of their range.
std::vector<Rows::Sparse> Rows::sparseParts(const Site& site, uint64_t displacement, bool wide) {
  if (!values_.isUniform(site.base)) {
    const Reg base = out_.constant(Bank::General, displacement);
    const Parts addresses = fullAddresses(site);
    return {{{base, 0, addresses[0]}, true}, {{base, 0, addresses[1]}, true}};
  }
  constexpr uint64_t kMiddle = uint64_t{1} << 31;
  const Reg indices = out_.vector({avx::kXor, values_.lanes(site.offset), out_.splat(kMiddle)});
  const Address lower = out_.addressOf(values_.scalar(site.base), displacement + kMiddle, indices);
  if (!wide) return {{lower, false}};
  return {{lower, false}, {{lower.base, lower.displacement, values_.upperHalf(indices)}, false}};
}

// A copy of the guard of one part, for an instruction that destroys it.
Reg Rows::maskToClear(const Site& site, size_t part) {
  if (site.guard != kNoReg && part == 1) return out_.mask({kreg::kShiftRight, kNoReg, site.guard, kLanes / 2});
  const Reg guard = site.guard != kNoReg ? site.guard : out_.constant(Bank::Mask, ir::kAllLanes);
  return out_.mask({.previous = guard, .kind = Line::Kind::Copy});
}

Parts Rows::gather(const Site& site, uint64_t displacement, bool wide) {
  const std::vector<Sparse> parts = sparseParts(site, displacement, wide);
  Parts results{};
  for (size_t part = 0; part < parts.size(); ++part) {
    // A register of its own, since a gather's result and indices must differ.
    const Reg zeros = out_.vector({.previous = out_.splat(0), .kind = Line::Kind::Copy});
    results[part] = out_.vector({.opcode = zmm::gather(parts[part].wideIndex, wide),
                                 .previous = zeros,
                                 .mask = maskToClear(site, part),
                                 .address = parts[part].address});
  }
  return wide || parts.size() == 1 ? results : Parts{values_.joinHalves(results)};
}

void Rows::scatter(const Site& site, uint64_t displacement, Parts data, bool wide) {
  const std::vector<Sparse> parts = sparseParts(site, displacement, wide);
  if (!wide && parts.size() == 2) data[1] = values_.upperHalf(data[0]);
  for (size_t part = 0; part < parts.size(); ++part) {
    out_.add({.opcode = zmm::scatter(parts[part].wideIndex, wide),
              .first = data[part],
              .mask = maskToClear(site, part),
              .address = parts[part].address});
  }
}

// To one of the vectors that dense rows fill.
Line Rows::denseAccess(const Opcode& opcode, const Site& site, uint64_t displacement, unsigned part) {
  const unsigned words = site.stride / 4;
  Reg mask = site.guard;
  if (mask != kNoReg && words != 1) {
    const Reg lanes = out_.table([&](uint32_t word) { return (part * kLanes + word) / words; });
    mask = values_.toMask(out_.vector({avx::kPermute, lanes, values_.toVector(mask)}));
  }
  const Address address = out_.addressOf(values_.scalar(site.base), displacement + part * ir::kRegisterBytes);
  return {.opcode = opcode, .mask = mask, .address = address};
}

// Fills a vector with the rows of some lanes. A row of three comes as four, without touching the fourth word.
Reg Rows::loadRows(LaneAddresses& addresses, std::initializer_list<uint32_t> lanes, unsigned words) {
  const Opcode insert = words > 4 ? zmm::kInsertHalf : avx::kInsertQuad;
  const Reg mask = words == 3 ? out_.constant(Bank::Mask, kThreeWords) : kNoReg;
  Reg rows = kNoReg;
  uint8_t place = 0;
  for (const uint32_t lane : lanes) {
    const Line load{.opcode = onBytes(insert.memoryBytes, avx::load()),
                    .mask = mask,
                    .zeroing = mask != kNoReg,
                    .address = addresses.of(lane)};
    if (place == 0) {
      rows = out_.vector(load);
    } else if (mask != kNoReg) {
      rows = out_.vector({insert, rows, out_.vector(load), place});
    } else {
      rows = out_.vector({.opcode = insert, .first = rows, .immediate = place, .address = load.address});
    }
    ++place;
  }
  return rows;
}

Columns Rows::load(const Site& site, uint64_t displacement, unsigned words) {
  if (isDense(site, words)) {
    Columns parts;
    for (unsigned part = 0; part < words; ++part) {
      Line line = denseAccess(avx::load(), site, displacement, part);
      line.zeroing = line.mask != kNoReg;
      parts.push_back(out_.vector(line));
    }
    return sortIntoColumns(parts, [&](Reg a, Reg b) { return values_.splitWords({a, b}); });
  }
  if (words == 1) return {gather(site, displacement, false)[0]};
  if (words == 2) {
    const auto [low, high] = values_.splitWords(gather(site, displacement, true));
    return {low, high};
  }
  constexpr uint8_t kEvenQuads = 0x88;
  constexpr uint8_t kOddQuads = 0xDD;
  LaneAddresses addresses(*this, site, displacement, false);
  std::array<Block, 2> quads{};
  for (uint32_t first = 0; first < 4; ++first) {
    if (words <= 4) {
      quads[0][first] = loadRows(addresses, {first, first + 4, first + 8, first + 12}, words);
      continue;
    }
    const Reg upper = loadRows(addresses, {first, first + 4}, words);
    const Reg lower = loadRows(addresses, {first + 8, first + 12}, words);
    quads[0][first] = out_.vector({zmm::kShuffleQuads, upper, lower, kEvenQuads});
    quads[1][first] = out_.vector({zmm::kShuffleQuads, upper, lower, kOddQuads});
  }
  Columns columns;
  for (unsigned first = 0; first < words; first += 4)
    for (const Reg column : transposeQuads(out_, quads[first / 4])) columns.push_back(column);
  return columns;
}

void Rows::store(const Site& site, uint64_t displacement, const Columns& columns) {
  const size_t words = columns.size();
  if (isDense(site, words)) {
    const Columns parts = sortIntoRows(columns, [&](Reg a, Reg b) { return values_.joinWords(a, b); });
    for (unsigned part = 0; part < words; ++part) {
      Line line = denseAccess(avx::kStore, site, displacement, part);
      line.first = parts[part];
      out_.add(line);
    }
    return;
  }
  if (words == 1) return scatter(site, displacement, {columns[0]}, false);
  if (words == 2) return scatter(site, displacement, values_.joinWords(columns[0], columns[1]), true);
  const Block quads = transposeQuads(out_, {columns[0], columns[1], columns[2], columns.back()});
  LaneAddresses addresses(*this, site, displacement, true);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    Line line{avx::kExtractQuad, quads[lane % 4], kNoReg, uint8_t(lane / 4)};
    if (words == 3 || lane < 4) line = {xmm(avx::kStore), lane < 4 ? line.first : out_.vector(line)};
    if (words == 3) line.mask = out_.constant(Bank::Mask, kThreeWords);
    line.address = addresses.of(lane);
    out_.add(line);
  }
}

Reg Rows::loadNarrow(const Site& site, uint64_t displacement, uint32_t bytes) {
  if (site.stride == bytes) {
    const Address address = out_.addressOf(values_.scalar(site.base), displacement);
    return out_.vector(
        {.opcode = avx::load(bytes), .mask = site.guard, .zeroing = site.guard != kNoReg, .address = address});
  }
  LaneAddresses addresses(*this, site, displacement, false);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const Reg value = out_.general({.opcode = gpr::load(bytes), .address = addresses.of(lane)});
    out_.add({.opcode = gpr::store(4), .first = value, .address = {kWorkArea, kLaneValues + int32_t(4 * lane)}});
  }
  return out_.vector({.opcode = avx::load(), .address = {kWorkArea, kLaneValues}});
}

void Rows::storeNarrow(const Site& site, uint64_t displacement, uint32_t bytes, Reg column) {
  if (site.stride == bytes) {
    const Address address = out_.addressOf(values_.scalar(site.base), displacement);
    return out_.add({.opcode = zmm::pack(bytes), .first = column, .mask = site.guard, .address = address});
  }
  LaneAddresses addresses(*this, site, displacement, true);
  out_.add({.opcode = avx::kStore, .first = column, .address = {kWorkArea, kLaneValues}});
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const Reg value = out_.general({.opcode = gpr::load(4), .address = {kWorkArea, kLaneValues + int32_t(4 * lane)}});
    out_.add({.opcode = gpr::store(bytes), .first = value, .address = addresses.of(lane)});
  }
}

}  // namespace swivel::jit::x86::avx512
