// Chooses the code for each Load and Store.
#pragma once

#include "jit/llvm/local_arrays.hpp"
#include "jit/llvm/rows.hpp"
#include "jit/load_groups.hpp"

namespace swivel::jit::optimizer {

class MemoryWriter {
 public:
  MemoryWriter(Writer& out, const Plan& plan)
      : out_(out),
        plan_(plan),
        rows_(out),
        arrays_(out, plan, rows_),
        patterns_(plan),
        groups_(plan, rows_.widestLoad()),
        loaded_(groups_.rows.size()) {}

  Value load(ir::Id id, const Values& operands);
  // The stores of a row are written together, at its last.
  void store(ir::Id id, const Values& operands);
  // For an Atomic that is kUnshared.
  Value modify(ir::Id id, const Values& operands);

 private:
  Site siteOf(ir::Id id, const Values& operands) const;
  Value addressOf(const Site& site, uint64_t displacement, bool forStore);
  Values predicting(const Site& site, FunctionRef<Values(const Site&)> access);
  Values expectingInBounds(const Site& site, FunctionRef<Values(const Site&)> access);
  Value loadEach(const Site& site, uint64_t displacement, LLVMTypeRef element);
  Value loadBits(ir::Id id, const Site& site);
  Value loadContiguous(const Site& site, const ir::Instruction& load);
  void loadRecord(const Site& site, uint32_t row);
  Value loadFromRow(ir::Id id, const Site& site);
  void storeContiguous(const Site& site, const ir::Instruction& store, Value bits);
  void storeInRow(const Site& site, const ir::Instruction& store, Value bits);

  Writer& out_;
  const Plan& plan_;
  Rows rows_;
  LocalArrays arrays_;
  LanePatterns patterns_;
  LoadGroups groups_;
  std::vector<Values> loaded_;
  Values row_;
};

}  // namespace swivel::jit::optimizer
