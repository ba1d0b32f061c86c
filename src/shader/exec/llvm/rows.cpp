#include "shader/exec/llvm/rows.hpp"

namespace swivel::shader::jit {

// The address of each lane's row. Lanes that are guarded off get a harmless one, so there is no branch.
class Rows::Addresses {
 public:
  Addresses(Rows& rows, const Site& site, uint64_t displacement, bool forStore) : out_(rows.out_) {
    Value perLane = site.offset;
    if (!site.isGuarded() && !Writer::isVector(site.base)) {
      base_ = out_.offsetBy(site.base, out_.int64(displacement));
      stride_ = site.stride;
      if (stride_ != 0) return;
    } else {
      const Value offset = out_.spread(out_.cast(LLVMZExt, site.offset, out_.integer(64)));
      const Value base = out_.binary(LLVMAdd, site.base, out_.constantLike(site.base, displacement));
      perLane = out_.binary(LLVMAdd, out_.spread(base), offset);
      if (site.isGuarded()) {
        // Frozen, or a vector of the address would be a constant that needs relocating.
        const Value harmless = out_.cast(LLVMPtrToInt, rows.nowhere(forStore), out_.integer(64));
        perLane = out_.select(out_.toCondition(site.guard), perLane, out_.spread(LLVMBuildFreeze(out_, harmless, "")));
      }
    }
    // Loading an element back is cheaper than extracting it; volatile stops LLVM from undoing that.
    if (!rows.table_) rows.table_ = out_.stackSlot(out_.typeOf(ir::Type::I64, true));
    table_ = rows.table_;
    LLVMSetVolatile(out_.store(out_.spread(perLane), table_), true);
  }

  Value operator[](unsigned lane) const {
    if (!table_) return out_.offsetBy(base_, out_.int64(uint64_t{lane} * stride_));
    const unsigned bytes = base_ ? 4 : 8;
    const Value entry =
        out_.load(base_ ? out_.integer(32) : out_.pointer(), out_.offsetBy(table_, out_.int64(lane * bytes)));
    LLVMSetVolatile(entry, true);
    return base_ ? out_.offsetBy(base_, out_.cast(LLVMZExt, entry, out_.integer(64))) : entry;
  }

 private:
  Writer& out_;
  Value base_ = nullptr;
  Value table_ = nullptr;
  uint32_t stride_ = 0;
};

Value Rows::nowhere(bool forStore) {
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

Value Rows::loadEach(const Site& site, uint64_t displacement, LLVMTypeRef element) {
  const Addresses addresses(*this, site, displacement, false);
  Values lanes;
  for (unsigned lane = 0; lane < kLanes; ++lane) lanes.push_back(out_.load(element, addresses[lane]));
  return out_.join(lanes);
}

void Rows::storeEach(const Site& site, uint64_t displacement, Value vector) {
  const Addresses addresses(*this, site, displacement, true);
  for (unsigned lane = 0; lane < kLanes; ++lane) out_.store(out_.element(vector, lane), addresses[lane]);
}

// A row of three comes as four, without touching the fourth word.
Value Rows::loadRow(Value address, unsigned words) {
  LLVMTypeRef word = out_.integer(32);
  if (words != 3) return out_.load(LLVMVectorType(word, words), address);
  if (out_.hasMaskRegisters()) {
    LLVMTypeRef quad = LLVMVectorType(word, 4);
    const Value mask = out_.cast(LLVMTrunc, out_.constantVector(4, [](unsigned i) { return i < 3; }), out_.integer(1));
    return out_.intrinsic("llvm.masked.load", {quad, out_.pointer()},
                          {address, out_.int32(1), mask, LLVMConstNull(quad)});
  }
  return out_.slice(out_.load(LLVMVectorType(word, 3), address), 0, 4);
}

Values Rows::load(const Site& site, uint64_t displacement, unsigned words) {
  if (words == 1) return {loadEach(site, displacement, out_.integer(32))};
  const Addresses addresses(*this, site, displacement, false);
  if (words == 2) {
    // In this order, each result is one shuffle that stays within 128 bits.
    Value halves[2];
    for (unsigned half = 0; half < 2; ++half) {
      Values pairs;
      for (unsigned i = 0; i < kLanes / 2; ++i)
        pairs.push_back(out_.load(out_.integer(64), addresses[i / 2 * 4 + 2 * half + i % 2]));
      halves[half] = out_.bitcast(out_.join(pairs), out_.typeOf(ir::Type::I32, true));
    }
    const auto column = [&](unsigned word) {
      return out_.shuffle(halves[0], halves[1], kLanes,
                          [&](unsigned i) { return i % 4 / 2 * kLanes + i / 4 * 4 + i % 2 * 2 + word; });
    };
    return {column(0), column(1)};
  }
  std::array<Values, 2> quads;
  for (unsigned first = 0; first < 4; ++first) {
    Values rows;
    for (unsigned lane = first; lane < kLanes; lane += 4) rows.push_back(loadRow(addresses[lane], words));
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
  if (words == 1) return storeEach(site, displacement, columns[0]);
  if (words == 2) {
    const Value pairs = out_.interleave(columns[0], columns[1]);
    return storeEach(site, displacement, out_.bitcast(pairs, out_.typeOf(ir::Type::I64, true)));
  }
  const Values quads = transpose({columns[0], columns[1], columns[2], columns.back()});
  const Addresses addresses(*this, site, displacement, true);
  for (unsigned lane = 0; lane < kLanes; ++lane)
    out_.store(out_.slice(quads[lane % 4], lane / 4 * 4, words), addresses[lane]);
}

}  // namespace swivel::shader::jit
