// Accesses to an array in the frame whose elements are vectors, with a word for each lane, by an index that varies.
// Lanes that have not diverged have the same index, and then one vector access replaces a gather or scatter.
#pragma once

#include "jit/llvm/rows.hpp"

namespace swivel::jit::optimizer {

class LocalArrays {
 public:
  LocalArrays(Writer& out, const Plan& plan, Rows& rows) : out_(out), plan_(plan), rows_(rows) {}

  // Whether a Load or Store of one word looks like such an access. The code is right for any offsets.
  bool covers(const ir::Instruction& access, const Site& site) const;
  Value load(const ir::Instruction& load, const Site& site);
  void store(const ir::Instruction& store, const Site& site, Value words);

 private:
  // The bytes of the frame from where an offset of zero points.
  uint64_t roomFor(const ir::Instruction& access) const;
  Values ifSameElement(const ir::Instruction& access, const Site& site, FunctionRef<Values(Value address)> whole,
                       FunctionRef<Values()> byLane);
  Value where(const Site& site, Value chosen, Value other);
  Site redirected(const Site& site, uint64_t offset);

  Writer& out_;
  const Plan& plan_;
  Rows& rows_;
};

}  // namespace swivel::jit::optimizer
