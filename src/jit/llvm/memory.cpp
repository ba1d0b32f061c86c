#include "jit/llvm/memory.hpp"

#include "ir/addresses.hpp"

namespace swivel::jit::optimizer {

using ir::Addressing;
using ir::Id;
using ir::Instruction;

Site MemoryWriter::siteOf(Id id, const Values& operands) const {
  return {operands[ir::kBase], operands[ir::kOffset], operands[ir::kGuard],
          ir::strideOf(plan_.program, plan_.at(id).operands[ir::kOffset])};
}

// Lane 0's address. A uniform guard is applied to it.
Value MemoryWriter::addressOf(const Site& site, uint64_t displacement, bool forStore) {
  Value address = site.base;
  if (site.stride == 0) address = out_.offsetBy(address, out_.cast(LLVMZExt, site.offset, out_.integer(64)));
  address = out_.offsetBy(address, out_.int64(displacement));
  if (!site.isGuarded() || Writer::isVector(site.guard)) return address;
  return out_.select(site.guard, address, rows_.dummyAddress(forStore));
}

Value MemoryWriter::allLanesActive(const Site& site) {
  return out_.compare(LLVMIntEQ, out_.ballot(site.guard), out_.int32(ir::kAllLanes));
}

Value MemoryWriter::loadContiguous(const Site& site, const Instruction& load) {
  LLVMTypeRef element = out_.integer(8 * load.bytes);
  LLVMTypeRef type = LLVMVectorType(element, kLanes);
  const Value address = addressOf(site, load.immediate, false);
  const auto whole = [&] { return out_.load(type, address); };
  if (!Writer::isVector(site.guard)) return whole();
  if (out_.target().hasMaskedAccess(load.bytes)) return out_.maskedLoad(type, address, out_.toCondition(site.guard));
  return out_.branch(allLanesActive(site), whole, [&] { return rows_.loadEach(site, load.immediate, element); });
}

Value MemoryWriter::loadFromRow(Id id, const Site& site) {
  const LoadGroups::Row row = groups_.rows[groups_.rowOf[id]];
  const Instruction& load = plan_.at(id);
  if (row.words == 2 && load.bytes == 8) return rows_.loadEach(site, load.immediate, out_.integer(64));
  Values& columns = loaded_[groups_.rowOf[id]];
  if (columns.empty()) columns = rows_.load(site, row.displacement, row.words);
  const size_t word = (load.immediate - row.displacement) / 4;
  if (load.bytes == 4) return columns[word];
  return out_.joinWords(columns[word], columns[word + 1]);
}

Value MemoryWriter::loadBits(Id id, const Site& site) {
  const Instruction& load = plan_.at(id);
  LLVMTypeRef element = out_.integer(8 * load.bytes);
  switch (plan_.kindOf(id).addressing) {
    case Addressing::Uniform: return out_.load(element, addressOf(site, load.immediate, false));
    case Addressing::Contiguous: return loadContiguous(site, load);
    default: return load.bytes < 4 ? rows_.loadEach(site, load.immediate, element) : loadFromRow(id, site);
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
    return nullptr;
  };
  const auto part = [&] {
    if (out_.target().hasMaskedAccess(store.bytes)) {
      out_.maskedStore(bits, address, out_.toCondition(site.guard));
    } else {
      rows_.storeEach(site, store.immediate, bits);
    }
    return nullptr;
  };
  if (!Writer::isVector(site.guard)) {
    whole();
  } else if (out_.hasMaskRegisters()) {
    part();
  } else {
    // Without mask registers, masked stores are microcoded on some CPUs.
    out_.branch(allLanesActive(site), whole, part);
  }
}

void MemoryWriter::storeInRow(const Site& site, const Instruction& store, Value bits) {
  for (const Value column : store.bytes == 4 ? Values{bits} : out_.splitWords(bits)) row_.push_back(column);
  if (store.flags == ir::kRowContinues) return;
  rows_.store(site, store.immediate + store.bytes - 4 * row_.size(), row_);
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
    default: rows_.storeEach(site, store.immediate, out_.spread(bits));
  }
}

}  // namespace swivel::jit::optimizer
