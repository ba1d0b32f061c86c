// Chooses the code for each Load and Store.
#pragma once

#include "ir/addresses.hpp"
#include "jit/load_groups.hpp"
#include "jit/x86/scalars.hpp"
#include "jit/x86/site.hpp"

namespace swivel::jit::x86 {

// `Rows` makes the accesses of one CPU level. A column is one word of every lane.
template <typename Rows>
class MemorySelection {
 public:
  explicit MemorySelection(typename Rows::LevelValues& values)
      : values_(values),
        plan_(values.plan()),
        out_(values.out()),
        rows_(values),
        groups_(plan_, Rows::kWidestLoad),
        loaded_(groups_.rows.size()) {}

  void load(ir::Id id) {
    if (values_.isUniform(id)) return loadUniform(id);
    values_.defineFromColumns(id, loadColumns(id));
    if (ir::isLoadOf(plan_.at(id), ir::Memory::Volatile)) out_.add({.kind = Line::Kind::Barrier});
  }

  // The stores of a row are written together, at its last.
  void store(ir::Id id) {
    const ir::Instruction& store = plan_.at(id);
    const ir::Id value = store.operands[ir::kStored];
    const ir::Addressing addressing = plan_.kindOf(id).addressing;
    if (addressing == ir::Addressing::Uniform)
      return out_.add(
          {.opcode = gpr::store(store.bytes), .first = values_.scalar(value), .address = uniformAddress(id)});

    Columns columns = values_.columnsOf(value);
    columns.resize(store.bytes == 8 ? 2 : 1);
    if (store.bytes < 4) return rows_.storeNarrow(siteOf(id), store.immediate, store.bytes, columns[0]);
    row_.insert(row_.end(), columns.begin(), columns.end());
    if (store.flags == ir::kRowContinues) return;
    rows_.store(siteOf(id), store.immediate + store.bytes - 4 * row_.size(), row_);
    row_.clear();
  }

 private:
  using Column = typename Rows::LevelValues::Column;
  using Columns = std::vector<Column>;
  using Site = SiteGuardedBy<Column>;

  bool isGuarded(const ir::Instruction& access) const {
    return values_.constantBits(access.operands[ir::kGuard]) != ir::kAllLanes;
  }

  Site siteOf(ir::Id id) {
    const ir::Instruction& access = plan_.at(id);
    const ir::Id base = access.operands[ir::kBase];
    const ir::Id offset = access.operands[ir::kOffset];
    return {base, offset, isGuarded(access) ? values_.lanes(access.operands[ir::kGuard]) : Column{},
            values_.isUniform(base) ? ir::strideOf(plan_.program, offset) : 0, plan_.structure.regionOf(id)};
  }

  Address uniformAddress(ir::Id id) {
    const ir::Instruction& access = plan_.at(id);
    const ir::Id offset = access.operands[ir::kOffset];
    const Address address =
        values_.constantBits(offset) == 0U
            ? addressFor(values_, id)
            : out_.addressOf(values_.scalar(access.operands[ir::kBase]), access.immediate, values_.scalar(offset));
    if (!isGuarded(access)) return address;
    const Reg real = out_.general({.opcode = widened(gpr::kLea), .address = address});
    return {chooseScalar(values_, access.operands[ir::kGuard], real, dummyAddress(out_, access.op == ir::Op::Store))};
  }

  // The members of a structure have one guard, which is applied once for as many as dummyAddress() has room for.
  Address addressOfUniformLoad(ir::Id id) {
    const ir::Instruction& load = plan_.at(id);
    if (!isGuarded(load)) return uniformAddress(id);
    if (latestGuarded_ != ir::kNoId) {
      const ir::Instruction& latest = plan_.at(latestGuarded_);
      const uint64_t distance = load.immediate - latest.immediate;
      if (load.operands == latest.operands && distance <= kDummyBytes - load.bytes &&
          plan_.structure.regionOf(id) == plan_.structure.regionOf(latestGuarded_))
        return {guardedAddress_, int32_t(distance)};
    }
    latestGuarded_ = id;
    guardedAddress_ = uniformAddress(id).base;
    return {guardedAddress_};
  }

  // Floats are only worked on in vectors. What cannot change may be read once for each form.
  void loadUniform(ir::Id id) {
    const ir::Instruction& load = plan_.at(id);
    const Address address = addressOfUniformLoad(id);
    const auto scalar = [&] { return out_.general({.opcode = gpr::load(load.bytes), .address = address}); };
    const auto lanes = [&] { return everyPart(values_.broadcast(address, ir::isWide(load.type))); };
    if (8U * load.bytes != ir::bitWidth(load.type)) return values_.defineScalar(id, scalar());
    if (ir::isFloat(load.type)) return values_.defineLanes(id, lanes());
    if (!ir::isLoadOf(load, ir::Memory::Invariant) && !plan_.accessesFrame(id))
      return values_.defineScalar(id, scalar());
    const Parts broadcast = lanes();
    values_.defineBoth(id, broadcast, scalar());
  }

  Columns loadColumns(ir::Id id) {
    const ir::Instruction& load = plan_.at(id);
    const Site site = siteOf(id);
    if (load.bytes < 4) return {rows_.loadNarrow(site, load.immediate, load.bytes)};
    const uint32_t row = groups_.rowOf[id];
    if (row == LoadGroups::kNoRow) return rows_.load(site, load.immediate, load.bytes / 4);
    const uint64_t displacement = groups_.rows[row].displacement;
    const unsigned words = groups_.rows[row].words;
    if (loaded_[row].empty()) loaded_[row] = rows_.load(site, displacement, words);
    const auto first = loaded_[row].begin() + ptrdiff_t(load.immediate - displacement) / 4;
    return Columns(first, first + load.bytes / 4);
  }

  typename Rows::LevelValues& values_;
  const Plan& plan_;
  Listing& out_;
  Rows rows_;
  LoadGroups groups_;
  std::vector<Columns> loaded_;
  ir::Id latestGuarded_ = ir::kNoId;
  Reg guardedAddress_ = kNoReg;
  Columns row_;
};

}  // namespace swivel::jit::x86
