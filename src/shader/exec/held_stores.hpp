// Collects stores that differ only in their displacement, so that a compiler can write them as one row a lane.
#pragma once

#include <algorithm>
#include <map>

#include "shader/ir/ops.hpp"

namespace swivel::shader {

// Whether held stores must be written before this instruction: it could tell, or it branches.
constexpr bool needsStoresWritten(const ir::Instruction& instruction) {
  const ir::Op op = instruction.op;
  return op != ir::Op::Store && op != ir::Op::Read && op != ir::Op::Write && !ir::isPure(instruction);
}

// `Rows` has store(site, displacement, columns), for 1 to 4 columns. A column is one word of every lane.
template <typename Rows, typename Site, typename Column>
class HeldStores {
 public:
  explicit HeldStores(Rows& rows) : rows_(rows) {}

  void hold(const ir::Instruction& store, const Site& site, const std::vector<Column>& columns) {
    const bool sameSite = std::equal(&last_.operands[0], &last_.operands[ir::kStored], &store.operands[0]);
    if (!sameSite || (last_.immediate - store.immediate) % 4 != 0) write();
    last_ = store;
    site_ = site;
    for (size_t word = 0; word < columns.size(); ++word) columns_[store.immediate + 4 * word] = columns[word];
  }

  void write() {
    for (auto next = columns_.begin(); next != columns_.end();) {
      const uint64_t start = next->first;
      std::vector<Column> row;
      for (; next != columns_.end() && row.size() < 4 && next->first == start + 4 * row.size(); ++next)
        row.push_back(next->second);
      rows_.store(site_, start, row);
    }
    columns_.clear();
  }

 private:
  Rows& rows_;
  ir::Instruction last_;
  Site site_{};
  // By displacement.
  std::map<uint64_t, Column> columns_;
};

}  // namespace swivel::shader
