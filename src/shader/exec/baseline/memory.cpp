#include "shader/exec/baseline/memory.hpp"

#include "shader/exec/baseline/scalars.hpp"
#include "shader/ir/addresses.hpp"

namespace swivel::shader::baseline {

using ir::Addressing;
using ir::Id;
using ir::Instruction;

MemorySelection::MemorySelection(Values& values)
    : values_(values),
      plan_(values.plan()),
      out_(values.out()),
      rows_(values),
      groups_(plan_, Rows::kWidestLoad),
      loaded_(groups_.rows.size()) {}

bool MemorySelection::isGuarded(const Instruction& access) const {
  return values_.constantBits(access.operands[ir::kGuard]) != ir::kAllLanes;
}

Site MemorySelection::siteOf(const Instruction& access) {
  const Id base = access.operands[ir::kBase];
  const Id offset = access.operands[ir::kOffset];
  return {base, offset, isGuarded(access) ? values_.lanes(access.operands[ir::kGuard]) : kNoReg,
          values_.isUniform(base) ? ir::strideOf(plan_.program, offset) : 0};
}

Address MemorySelection::uniformAddress(const Instruction& access) {
  const Id offset = access.operands[ir::kOffset];
  const Reg index = values_.constantBits(offset) == 0U ? kNoReg : values_.scalar(offset);
  const Address address = out_.addressOf(values_.scalar(access.operands[ir::kBase]), access.immediate, index);
  if (!isGuarded(access)) return address;
  const Reg real = out_.general({.opcode = widened(gpr::kLea), .address = address});
  return {chooseScalar(values_, access.operands[ir::kGuard], real, rows_.nowhere(access.op == ir::Op::Store))};
}

// Floats are only worked on in vectors.
void MemorySelection::loadUniform(Id id) {
  const Instruction& load = plan_.at(id);
  const Address address = uniformAddress(load);
  if (!ir::isFloat(load.type) || 8U * load.bytes != ir::bitWidth(load.type))
    return values_.defineScalar(id, out_.general({.opcode = gpr::load(load.bytes), .address = address}));
  const Reg lanes = out_.vector({.opcode = zmm::broadcast(ir::isWide(load.type)), .address = address});
  values_.defineLanes(id, {lanes, lanes});
}

Columns MemorySelection::loadColumns(Id id) {
  const Instruction& load = plan_.at(id);
  const Site site = siteOf(load);
  if (load.bytes < 4) return {rows_.loadNarrow(site, load.immediate, load.bytes)};
  const uint32_t row = groups_.rowOf[id];
  if (row == LoadGroups::kNoRow) return rows_.load(site, load.immediate, load.bytes / 4);
  const auto [displacement, words] = groups_.rows[row];
  if (loaded_[row].empty()) loaded_[row] = rows_.load(site, displacement, words);
  const auto first = loaded_[row].begin() + ptrdiff_t(load.immediate - displacement) / 4;
  return {first, first + load.bytes / 4};
}

void MemorySelection::load(Id id) {
  if (values_.isUniform(id)) return loadUniform(id);
  const Columns columns = loadColumns(id);
  if (columns.size() == 2) return values_.defineLanes(id, values_.joinWords(columns[0], columns[1]));
  values_.defineLanes(
      id, ir::isWide(values_.typeOf(id)) ? values_.widen(zmm::kExtendWordsU, columns[0]) : Halves{columns[0]});
}

void MemorySelection::store(Id id) {
  const Instruction& store = plan_.at(id);
  const Id value = store.operands[ir::kStored];
  const Addressing addressing = plan_.kindOf(id).addressing;
  const bool isHeld = addressing >= Addressing::Indexed && store.bytes >= 4;
  if (!isHeld) flush();
  if (addressing == Addressing::Uniform)
    return out_.add(
        {.opcode = gpr::store(store.bytes), .first = values_.scalar(value), .address = uniformAddress(store)});

  Columns columns = {values_.lanes(value)};
  if (ir::isWide(values_.typeOf(value))) {
    const auto words = values_.splitWords(values_.halves(value));
    columns.assign(words.begin(), words.begin() + (store.bytes == 8 ? 2 : 1));
  }
  const Site site = siteOf(store);
  if (isHeld) return held_.hold(store, site, columns);
  store.bytes < 4 ? rows_.storeNarrow(site, store.immediate, store.bytes, columns[0])
                  : rows_.store(site, store.immediate, columns);
}

}  // namespace swivel::shader::baseline
