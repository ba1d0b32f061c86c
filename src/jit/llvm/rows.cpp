#include "jit/llvm/rows.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "ir/step.hpp"
#include "jit/dense_rows.hpp"

namespace swivel::jit::optimizer {
namespace {

bool needsAddresses(const Site& site) { return site.isGuarded() || Writer::isVector(site.base); }

}  // namespace

Value Rows::fullAddresses(const Site& site, uint64_t displacement) {
  const Value offset = out_.spread(out_.cast(LLVMZExt, site.offset, out_.integer(64)));
  const Value base = out_.binary(LLVMAdd, site.base, out_.constantLike(site.base, displacement));
  return out_.binary(LLVMAdd, out_.spread(base), offset);
}

// For gathers and scatters. Their indices are signed, so the base is moved to the middle of the range.
Value Rows::pointerVector(const Site& site, uint64_t displacement) {
  if (Writer::isVector(site.base)) return out_.cast(LLVMIntToPtr, fullAddresses(site, displacement), out_.pointer());
  constexpr uint64_t kMiddle = uint64_t{1} << 31;
  const Value index = out_.spread(out_.binary(LLVMXor, site.offset, out_.constantLike(site.offset, kMiddle)));
  return out_.offsetBy(out_.offsetBy(site.base, out_.int64(displacement + kMiddle)), index);
}

// Gives each lane's offset as an i64.
Rows::PerLane Rows::laneOffsets(const Site& site) {
  if (site.stride != 0) return [this, &site](unsigned lane) { return out_.int64(uint64_t{lane} * site.stride); };
  if (site.storedOffsets) {
    return [this, &site](unsigned lane) {
      const Value offset =
          out_.load(out_.integer(32), out_.offsetBy(site.storedOffsets, out_.int64(uint64_t{4} * lane)));
      // Or LLVM would keep all sixteen for the next access, and spill them.
      LLVMSetVolatile(offset, true);
      return out_.cast(LLVMZExt, offset, out_.integer(64));
    };
  }
  // Taking offsets out of a vector is slow, so they come two at a time.
  const Value pairs = out_.bitcast(out_.spread(site.offset), LLVMVectorType(out_.integer(64), kLanes / 2));
  Values offsets;
  for (unsigned lane = 0; lane < kLanes; lane += 2) {
    const Value pair = out_.element(pairs, lane / 2);
    offsets.push_back(out_.binary(LLVMAnd, pair, out_.int64(UINT32_MAX)));
    offsets.push_back(out_.binary(LLVMLShr, pair, out_.int64(32)));
  }
  return [offsets](unsigned lane) { return offsets[lane]; };
}

Rows::PerLane Rows::laneAddresses(const Site& site, uint64_t displacement, bool forStore) {
  if (!site.anchors.empty()) {
    return [this, &site, displacement](unsigned lane) {
      return out_.offsetBy(site.anchors[lane], out_.int64(displacement + site.pattern->distanceOf(lane)));
    };
  }
  if (needsAddresses(site)) {
    Value all = fullAddresses(site, displacement);
    if (site.isGuarded()) {
      // Frozen, or a vector of the address would be a constant that needs relocating.
      const Value harmless =
          LLVMBuildFreeze(out_, out_.cast(LLVMPtrToInt, dummyAddress(forStore), out_.integer(64)), "");
      all = out_.select(out_.toCondition(site.guard), all, out_.spread(harmless));
    }
    return [this, all](unsigned lane) { return out_.offsetBy(out_.element(all, lane), out_.int64(0)); };
  }
  return [this, &site, displacement, offsetOf = laneOffsets(site)](unsigned lane) {
    return out_.offsetBy(out_.offsetBy(site.base, offsetOf(lane)), out_.int64(displacement));
  };
}

Value Rows::dummyAddress(bool forStore) {
  Value& place = forStore ? sink_ : zeros_;
  if (!place) place = forStore ? out_.stackSlot(out_.typeOf(ir::Type::I64, true)) : out_.zeros(8 * kLanes);
  return place;
}

// Transposes each 4 x 4 block of words that lies across four vectors.
Values Rows::transpose(const Values& quads) {
  const auto interleave = [&](Value a, Value b, unsigned size, unsigned half) {
    return out_.shuffle(a, b, kLanes, [&](unsigned i) {
      const unsigned unit = i % 4 / size;
      return unit % 2 * kLanes + i / 4 * 4 + 2 * half + unit / 2 * size + i % size;
    });
  };
  Values result;
  for (unsigned half = 0; half < 2; ++half) {
    const Value upper = interleave(quads[0], quads[1], 1, half);
    const Value lower = interleave(quads[2], quads[3], 1, half);
    result.insert(result.end(), {interleave(upper, lower, 2, 0), interleave(upper, lower, 2, 1)});
  }
  return result;
}

// Each element is loaded once, with its neighbours where all have equally many, and then shuffled to its lanes.
Value Rows::loadByPattern(const Site& site, uint64_t displacement, LLVMTypeRef element) {
  const PerLane addressOf = laneAddresses(site, displacement, false);
  const std::vector<uint32_t> lanes = site.pattern->distinctLanes();
  const unsigned run = site.pattern->runLength(lanes, LLVMGetIntTypeWidth(element) / 8);
  LLVMTypeRef type = run == 1 ? element : LLVMVectorType(element, run);
  Values parts;
  for (size_t first = 0; first < lanes.size(); first += run) parts.push_back(out_.load(type, addressOf(lanes[first])));
  parts.resize(std::bit_ceil(parts.size()), LLVMGetPoison(type));
  const Value distinct = out_.join(parts);
  return out_.shuffle(distinct, distinct, kLanes, [&](unsigned lane) {
    const auto isSame = [&](uint32_t other) { return site.pattern->placeOf(other) == site.pattern->placeOf(lane); };
    return unsigned(std::ranges::find_if(lanes, isSame) - lanes.begin());
  });
}

// A slow gather beats scalar loads only if each lane needs a whole address anyway.
Value Rows::loadEach(const Site& site, uint64_t displacement, LLVMTypeRef element) {
  if (!site.anchors.empty()) return loadByPattern(site, displacement, element);
  if (out_.target().gather >= (needsAddresses(site) ? Cost::Slow : Cost::Fast) && LLVMGetIntTypeWidth(element) >= 32) {
    LLVMTypeRef type = LLVMVectorType(element, kLanes);
    const Value pointers = pointerVector(site, displacement);
    return out_.gather(type, pointers, out_.toCondition(out_.spread(site.guard)));
  }
  Values lanes;
  const PerLane addressOf = laneAddresses(site, displacement, false);
  for (unsigned lane = 0; lane < kLanes; ++lane) lanes.push_back(out_.load(element, addressOf(lane)));
  return out_.join(lanes);
}

void Rows::storeEach(const Site& site, uint64_t displacement, Value vector) {
  const unsigned bytes = LLVMGetIntTypeWidth(LLVMGetElementType(LLVMTypeOf(vector))) / 8;
  if (site.anchors.empty() && out_.target().scatter == Cost::Fast && bytes >= 4) {
    const Value pointers = pointerVector(site, displacement);
    out_.scatter(vector, pointers, out_.spread(site.guard));
    return;
  }
  const PerLane addressOf = laneAddresses(site, displacement, true);
  const unsigned run = site.anchors.empty() ? 1 : site.pattern->runLength(LanePattern::allLanes(), bytes);
  for (unsigned lane = 0; lane < kLanes; lane += run)
    out_.store(run == 1 ? out_.element(vector, lane) : out_.slice(vector, lane, run), addressOf(lane));
}

// A row of three comes as four, without touching the fourth word.
Value Rows::loadRow(Value address, unsigned words) {
  LLVMTypeRef word = out_.integer(32);
  if (words != 3) return out_.load(LLVMVectorType(word, words), address);
  if (out_.hasMaskRegisters()) {
    LLVMTypeRef quad = LLVMVectorType(word, 4);
    const Value mask = out_.cast(LLVMTrunc, out_.constantVector(4, [](unsigned i) { return i < 3; }), out_.integer(1));
    return out_.maskedLoad(quad, address, mask);
  }
  return out_.slice(out_.load(LLVMVectorType(word, 3), address), 0, 4);
}

bool Rows::isDense(const Site& site, unsigned words) const {
  const bool canMask = out_.target().hasMaskedAccess(4);
  return (words == 2 || words == 4) && site.stride == 4 * words && !Writer::isVector(site.base) &&
         (canMask || !site.isGuarded());
}

// The guard of each word in one of the vectors that dense rows fill.
Value Rows::guardOfPart(const Site& site, unsigned words, unsigned part) {
  const Value guard = out_.spread(site.guard);
  return out_.toCondition(out_.shuffle(guard, guard, kLanes, [&](unsigned i) { return (part * kLanes + i) / words; }));
}

Values Rows::loadDense(const Site& site, uint64_t displacement, unsigned words) {
  LLVMTypeRef type = out_.typeOf(ir::Type::I32, true);
  Values parts;
  for (unsigned part = 0; part < words; ++part) {
    const Value address = out_.offsetBy(site.base, out_.int64(displacement + part * ir::kRegisterBytes));
    parts.push_back(site.isGuarded() ? out_.maskedLoad(type, address, guardOfPart(site, words, part))
                                     : out_.load(type, address));
  }
  return sortIntoColumns(parts, [&](Value a, Value b) { return out_.splitWords(out_.join({a, b})); });
}

void Rows::storeDense(const Site& site, uint64_t displacement, Values columns) {
  const auto words = unsigned(columns.size());
  const Values parts = sortIntoRows(std::move(columns), [&](Value a, Value b) {
    const auto half = [&](unsigned first) {
      return out_.shuffle(a, b, kLanes, [&](unsigned i) { return i % 2 * kLanes + first + i / 2; });
    };
    return std::array{half(0), half(kLanes / 2)};
  });
  for (unsigned part = 0; part < words; ++part) {
    const Value address = out_.offsetBy(site.base, out_.int64(displacement + part * ir::kRegisterBytes));
    site.isGuarded() ? out_.maskedStore(parts[part], address, guardOfPart(site, words, part))
                     : out_.store(parts[part], address);
  }
}

// Faster than two 64-bit gathers. Cheap shuffles stay within 128 bits, and the loads place the pairs to suit those.
Values Rows::loadPairs(const Site& site, uint64_t displacement) {
  constexpr unsigned kHalf = kLanes / 2;
  const PerLane addressOf = laneAddresses(site, displacement, false);
  std::array<Values, 2> columns;
  for (const unsigned first : {0U, kHalf}) {
    const auto pairsFrom = [&](unsigned lane) {
      Values pairs;
      for (const unsigned step : {0, 1, 4, 5})
        pairs.push_back(out_.load(out_.typeOf(ir::Type::F64, false), addressOf(lane + step)));
      return out_.hideOrigin(out_.bitcast(out_.join(pairs), LLVMVectorType(out_.integer(32), kHalf)));
    };
    const Value left = pairsFrom(first);
    const Value right = pairsFrom(first + 2);
    for (unsigned word = 0; word < 2; ++word) {
      const auto source = [&](unsigned i) { return i % 4 / 2 * kHalf + i / 4 * 4 + i % 2 * 2 + word; };
      columns[word].push_back(out_.shuffle(left, right, kHalf, source));
    }
  }
  return {out_.join(columns[0]), out_.join(columns[1])};
}

Values Rows::loadForQuads(const Site& site, uint64_t displacement, unsigned words) {
  Values columns;
  for (unsigned first = 0; first < words; first += 4) {
    const unsigned count = std::min(words - first, 4U);
    const PerLane addressOf = laneAddresses(site, displacement + uint64_t{4} * first, false);
    Values rows;
    for (unsigned lane = 0; lane < kLanes; lane += 4) rows.push_back(loadRow(addressOf(lane), count));
    const Value all = out_.join(rows);
    const unsigned length = Writer::lengthOf(rows[0]);
    for (unsigned word = 0; word < count; ++word)
      columns.push_back(out_.shuffle(all, all, kLanes, [&](unsigned lane) { return lane / 4 * length + word; }));
  }
  return columns;
}

Values Rows::load(const Site& site, uint64_t displacement, unsigned words) {
  assert((words >= 1 && words <= 4) || words == widestLoad());
  if (isDense(site, words)) return loadDense(site, displacement, words);
  if (site.isSharedByQuads && !needsAddresses(site)) return loadForQuads(site, displacement, words);
  if (words == 1) return {loadEach(site, displacement, out_.integer(32))};
  if (words == 2 && out_.target().vectorBytes >= 32 && !needsAddresses(site) && site.anchors.empty())
    return loadPairs(site, displacement);
  if (words == 2) return out_.splitWords(loadEach(site, displacement, out_.integer(64)));
  const PerLane addressOf = laneAddresses(site, displacement, false);
  std::array<Values, 2> quads;
  for (unsigned first = 0; first < 4; ++first) {
    Values rows;
    for (unsigned lane = first; lane < kLanes; lane += 4) rows.push_back(loadRow(addressOf(lane), words));
    if (words <= 4) {
      quads[0].push_back(out_.join(rows));
      continue;
    }
    const Value upper = out_.join({rows[0], rows[1]});
    const Value lower = out_.join({rows[2], rows[3]});
    for (unsigned half = 0; half < 2; ++half)
      quads[half].push_back(
          out_.shuffle(upper, lower, kLanes, [&](unsigned i) { return i / 4 * 8 + 4 * half + i % 4; }));
  }
  Values columns = transpose(quads[0]);
  if (words > 4)
    for (const Value column : transpose(quads[1])) columns.push_back(column);
  columns.resize(words);
  return columns;
}

void Rows::store(const Site& site, uint64_t displacement, const Values& columns) {
  const auto words = unsigned(columns.size());
  // Without mask registers, masked stores are microcoded on some CPUs.
  if (isDense(site, words) && (out_.hasMaskRegisters() || !site.isGuarded()))
    return storeDense(site, displacement, columns);
  if (words == 1) return storeEach(site, displacement, columns[0]);
  if (words == 2) return storeEach(site, displacement, out_.joinWords(columns[0], columns[1]));
  const Values quads = transpose({columns[0], columns[1], columns[2], columns.back()});
  const PerLane addressOf = laneAddresses(site, displacement, true);
  for (unsigned lane = 0; lane < kLanes; ++lane)
    out_.store(out_.slice(quads[lane % 4], lane / 4 * 4, words), addressOf(lane));
}

}  // namespace swivel::jit::optimizer
