#include "jit/llvm/memory.hpp"

#include <algorithm>
#include <span>

#include "ir/addresses.hpp"
#include "ir/quads.hpp"
#include "ir/step.hpp"

namespace swivel::jit::optimizer {

using ir::Addressing;
using ir::Id;
using ir::Instruction;

namespace {

Value combine(Writer& out, ir::AtomicOp op, Value old, Value value, Value comparator) {
  const auto keepIf = [&](LLVMIntPredicate test) { return out.select(out.compare(test, old, value), old, value); };
  switch (op) {
    case ir::AtomicOp::Add: return out.binary(LLVMAdd, old, value);
    case ir::AtomicOp::MinS: return keepIf(LLVMIntSLT);
    case ir::AtomicOp::MinU: return keepIf(LLVMIntULT);
    case ir::AtomicOp::MaxS: return keepIf(LLVMIntSGT);
    case ir::AtomicOp::MaxU: return keepIf(LLVMIntUGT);
    case ir::AtomicOp::And: return out.binary(LLVMAnd, old, value);
    case ir::AtomicOp::Or: return out.binary(LLVMOr, old, value);
    case ir::AtomicOp::Xor: return out.binary(LLVMXor, old, value);
    case ir::AtomicOp::Exchange: return value;
    case ir::AtomicOp::CompareExchange: break;
  }
  return out.select(out.compare(LLVMIntEQ, old, comparator), value, old);
}

// Whether a load's offsets come from memory that cannot have changed since.
bool mayReloadOffsets(const Plan& plan, Id load) {
  constexpr Id kFurthest = 256;
  const Id offsets = plan.at(load).operands[ir::kOffset];
  const Instruction& source = plan.at(offsets);
  if (plan.at(load).op != ir::Op::Load || source.op != ir::Op::Load || load - offsets > kFurthest) return false;
  if (!plan.accessesFrame(offsets)) return false;
  return std::none_of(&source, &plan.at(load), [](const Instruction& between) {
    return ir::isControl(between.op) || (ir::hasEffect(between) && between.op != ir::Op::Prefetch);
  });
}

// A varying guard marks a shader's own index into a buffer. The driver's offsets mostly differ between lanes.
bool mayShareRecord(const Site& site) {
  return Writer::isVector(site.guard) && Writer::isVector(site.offset) && !Writer::isVector(site.base) &&
         site.stride == 0 && !site.pattern;
}

}  // namespace

Site MemoryWriter::siteOf(Id id, const Values& operands) const {
  const Value offset = operands[ir::kOffset];
  Site site{operands[ir::kBase], offset, operands[ir::kGuard],
            ir::strideOf(plan_.program, plan_.at(id).operands[ir::kOffset]), patterns_.ofAccess(id)};
  site.isSharedByQuads = ir::isFirstOfQuad(plan_.at(plan_.at(id).operands[ir::kOffset]));
  if (LLVMIsALoadInst(offset) && Writer::isVector(offset) && mayReloadOffsets(plan_, id))
    site.storedOffsets = LLVMGetOperand(offset, 0);
  return site;
}

// Lane 0's address. A uniform guard is applied to it.
Value MemoryWriter::addressOf(const Site& site, uint64_t displacement, bool forStore) {
  Value address = site.base;
  if (site.stride == 0) address = out_.offsetBy(address, out_.cast(LLVMZExt, site.offset, out_.integer(64)));
  address = out_.offsetBy(address, out_.int64(displacement));
  if (!site.isGuarded() || Writer::isVector(site.guard)) return address;
  return out_.select(site.guard, address, rows_.dummyAddress(forStore));
}

// Where the offsets turn out as predicted and no lane is guarded off, each lane's address is a constant away from one
// of a few anchors.
Values MemoryWriter::predicting(const Site& site, FunctionRef<Values(const Site&)> access) {
  if (!site.pattern) return access(site);
  const LanePattern& pattern = *site.pattern;
  Value holds = out_.spread(site.guard);
  if (site.stride == 0) {
    // Offsets that have wrapped would compare equal, so such high ones count as mispredicted.
    const Value anchors =
        out_.shuffle(site.offset, site.offset, kLanes, [&](unsigned i) { return pattern.anchors[i]; });
    const Value distances = out_.constantVector(kLanes, [&](unsigned lane) { return pattern.distanceOf(lane); });
    const Value low = out_.binary(LLVMAnd, anchors, out_.constantLike(anchors, INT32_MAX));
    const Value matches = out_.toBool(out_.compare(LLVMIntEQ, site.offset, out_.binary(LLVMAdd, low, distances)));
    holds = out_.binary(LLVMAnd, holds, matches);
  }
  const auto asPredicted = [&] {
    Site checked{site.base, site.offset, out_.constant(ir::Type::Bool, 1), site.stride, site.pattern};
    for (const uint8_t anchor : pattern.anchors)
      checked.anchors.push_back(
          out_.offsetBy(site.base, out_.cast(LLVMZExt, out_.element(site.offset, anchor), out_.integer(64))));
    return access(checked);
  };
  return out_.branch(out_.inAllLanes(holds), asPredicted, [&] { return access(site); });
}

// A guard is mostly a bounds check that every lane passes, and then no lane needs a whole address of its own.
Values MemoryWriter::expectingInBounds(const Site& site, FunctionRef<Values(const Site&)> access) {
  if (!Writer::isVector(site.guard) || Writer::isVector(site.base)) return access(site);
  Site unguarded = site;
  unguarded.guard = out_.constant(ir::Type::Bool, 1);
  return out_.branch(out_.inAllLanes(site.guard), [&] { return access(unguarded); }, [&] { return access(site); });
}

Value MemoryWriter::loadEach(const Site& site, uint64_t displacement, LLVMTypeRef element) {
  return predicting(site, [&](const Site& at) { return Values{rows_.loadEach(at, displacement, element)}; })[0];
}

Value MemoryWriter::loadContiguous(const Site& site, const Instruction& load) {
  LLVMTypeRef element = out_.integer(8 * load.bytes);
  LLVMTypeRef type = LLVMVectorType(element, kLanes);
  const Value address = addressOf(site, load.immediate, false);
  const auto whole = [&] { return Values{out_.load(type, address)}; };
  if (!Writer::isVector(site.guard)) return whole()[0];
  if (out_.target().hasMaskedAccess(load.bytes)) return out_.maskedLoad(type, address, out_.toCondition(site.guard));
  return out_.branch(out_.inAllLanes(site.guard), whole,
                     [&] { return Values{rows_.loadEach(site, load.immediate, element)}; })[0];
}

// Loads a row of several words, and the rest of its record if that is small. Lanes often turn out to read the same
// record, as when they have a material or a tree's node in common, and then each word is loaded once.
void MemoryWriter::loadRecord(const Site& site, uint32_t row) {
  const LoadGroups::Record record = groups_.rows[row].record;
  const auto rows = std::span(groups_.rows).subspan(record.firstRow, record.rowCount);
  const auto byLane = [&](const Site& at) {
    Values columns;
    for (const LoadGroups::Row& part : rows)
      for (const Value column : rows_.load(at, part.displacement, part.words)) columns.push_back(column);
    return columns;
  };
  const auto once = [&] {
    const Value start = out_.offsetBy(site.base, out_.cast(LLVMZExt, out_.element(site.offset, 0), out_.integer(64)));
    Values columns;
    for (const LoadGroups::Row& part : rows) {
      for (uint64_t word = 0; word < part.words; ++word) {
        const Value address = out_.offsetBy(start, out_.int64(part.displacement + 4 * word));
        columns.push_back(out_.spread(out_.load(out_.integer(32), address)));
      }
    }
    return columns;
  };
  const Value isShared = out_.inAllLanes(out_.binary(LLVMAnd, out_.equalsFirstLane(site.offset), site.guard));
  const Values columns = out_.branch(isShared, once, [&] { return expectingInBounds(site, byLane); });
  auto next = columns.begin();
  for (size_t i = 0; i < rows.size(); next += rows[i++].words)
    loaded_[record.firstRow + i].assign(next, next + rows[i].words);
}

Value MemoryWriter::loadFromRow(Id id, const Site& site) {
  const LoadGroups::Row row = groups_.rows[groups_.rowOf[id]];
  const Instruction& load = plan_.at(id);
  if (row.words == 2 && load.bytes == 8) return loadEach(site, load.immediate, out_.integer(64));
  Values& columns = loaded_[groups_.rowOf[id]];
  const auto loadRow = [&](const Site& at) { return rows_.load(at, row.displacement, row.words); };
  if (columns.empty() && row.words > 1 && mayShareRecord(site)) loadRecord(site, groups_.rowOf[id]);
  if (columns.empty() && row.words == 1 && arrays_.covers(load, site)) columns = {arrays_.load(load, site)};
  if (columns.empty()) {
    // One word is gathered, which takes the guard for nothing.
    columns = rows_.isDense(site, row.words)   ? loadRow(site)
              : site.pattern || row.words == 1 ? predicting(site, loadRow)
                                               : expectingInBounds(site, loadRow);
  }
  const size_t word = (load.immediate - row.displacement) / 4;
  if (load.bytes == 4) return columns[word];
  return out_.joinWords(columns[word], columns[word + 1]);
}

Value MemoryWriter::loadBits(Id id, const Site& site) {
  const Instruction& load = plan_.at(id);
  LLVMTypeRef element = out_.integer(8 * load.bytes);
  switch (plan_.kindOf(id).addressing) {
    case Addressing::Uniform: {
      // Neighbouring loads then share the choice between their address and the dummy, which has room for the rest.
      const uint64_t rest = load.immediate % ir::kRegisterBytes;
      return out_.load(element, out_.offsetBy(addressOf(site, load.immediate - rest, false), out_.int64(rest)));
    }
    case Addressing::Contiguous: return loadContiguous(site, load);
    default: return load.bytes < 4 ? loadEach(site, load.immediate, element) : loadFromRow(id, site);
  }
}

Value MemoryWriter::load(Id id, const Values& operands) {
  const Instruction& load = plan_.at(id);
  const bool isVolatile = ir::isLoadOf(load, ir::Memory::Volatile);
  if (isVolatile) out_.fence(true);
  Value bits = loadBits(id, siteOf(id, operands));
  // LLVM may load the parts of a scalar one by one, and another thread could write between them.
  if (isVolatile && load.bytes >= 4 && !Writer::isVector(bits)) bits = out_.hideOrigin(bits);
  const Value whole = out_.hideNarrowness(out_.cast(LLVMZExt, bits, out_.integer(ir::bitWidth(load.type))));
  return out_.cast(LLVMBitCast, whole, out_.typeOf(load.type, false));
}

void MemoryWriter::storeContiguous(const Site& site, const Instruction& store, Value bits) {
  const Value address = addressOf(site, store.immediate, true);
  const auto whole = [&] {
    out_.store(bits, address);
    return Values{};
  };
  const auto part = [&] {
    if (out_.target().hasMaskedAccess(store.bytes)) {
      out_.maskedStore(bits, address, out_.toCondition(site.guard));
    } else {
      rows_.storeEach(site, store.immediate, bits);
    }
    return Values{};
  };
  if (!Writer::isVector(site.guard)) {
    whole();
  } else if (out_.hasMaskRegisters()) {
    part();
  } else {
    // Without mask registers, masked stores are microcoded on some CPUs.
    out_.branch(out_.inAllLanes(site.guard), whole, part);
  }
}

void MemoryWriter::storeInRow(const Site& site, const Instruction& store, Value bits) {
  for (const Value column : store.bytes == 4 ? Values{bits} : out_.splitWords(bits)) row_.push_back(column);
  if (store.flags == ir::kRowContinues) return;
  const auto storeRow = [&](const Site& at) {
    rows_.store(at, store.immediate + store.bytes - 4 * row_.size(), row_);
    return Values{};
  };
  if (row_.size() == 1 && arrays_.covers(store, site)) {
    arrays_.store(store, site, bits);
  } else if (rows_.isDense(site, unsigned(row_.size())) && out_.hasMaskRegisters()) {
    storeRow(site);
  } else {
    predicting(site, storeRow);
  }
  row_.clear();
}

void MemoryWriter::store(Id id, const Values& operands) {
  const Instruction& store = plan_.at(id);
  const ir::StepKind kind = plan_.kindOf(id);
  const Site site = siteOf(id, operands);
  Value bits = out_.cast(LLVMBitCast, operands[ir::kStored], out_.integer(ir::bitWidth(kind.type)));
  bits = out_.cast(LLVMTrunc, bits, out_.integer(8 * store.bytes));
  if (kind.addressing >= Addressing::Indexed && store.bytes >= 4) return storeInRow(site, store, out_.spread(bits));
  switch (kind.addressing) {
    case Addressing::Uniform: out_.store(bits, addressOf(site, store.immediate, true)); break;
    case Addressing::Contiguous: storeContiguous(site, store, out_.spread(bits)); break;
    default:
      predicting(site, [&](const Site& at) {
        rows_.storeEach(at, store.immediate, out_.spread(bits));
        return Values{};
      });
  }
}

Value MemoryWriter::modify(Id id, const Values& operands) {
  const Instruction& atomic = plan_.at(id);
  const Site site = siteOf(id, operands);
  LLVMTypeRef type = out_.typeOf(atomic.type, false);
  Values olds;
  const Rows::PerLane addressOfLane = rows_.laneAddresses(site, atomic.immediate, true);
  for (unsigned lane = 0; lane < kLanes; ++lane) {
    const Value address = addressOfLane(lane);
    const auto own = [&](Value value) { return Writer::isVector(value) ? out_.element(value, lane) : value; };
    const Value old = out_.load(type, address);
    const auto op = ir::AtomicOp(atomic.flags & ~ir::kUnshared);
    out_.store(combine(out_, op, old, own(operands[ir::kStored]), own(operands.back())), address);
    olds.push_back(old);
  }
  const Value all = out_.join(olds);
  return out_.select(out_.toCondition(out_.spread(site.guard)), all, LLVMConstNull(LLVMTypeOf(all)));
}

}  // namespace swivel::jit::optimizer
