// Combining stores changes which lane wins when two reach one word. So it is decided here, once for all tiers.
#include <algorithm>
#include <map>

#include "ir/addresses.hpp"
#include "ir/passes.hpp"

namespace swivel::ir {
namespace {

constexpr int64_t kMostRowBytes = 16;

// Whether pending stores must be flushed before this instruction: it could observe them, or it branches.
bool flushesStores(const Instruction& instruction) {
  return instruction.op != Op::Read && instruction.op != Op::Write && !isPure(instruction);
}

class RowFormation {
 public:
  explicit RowFormation(const Program& program)
      : program_(program), result_{{}, program.variables, program.frameBytes}, mapped_(program.instructions.size()) {
    result_.instructions.reserve(program.instructions.size());
  }

  Program run() {
    for (Id id = 0; id < mapped_.size(); ++id) {
      const Instruction& instruction = program_.instructions[id];
      if (suitsRow(instruction)) {
        if (!joinsPending(instruction)) flush();
        pending_[int64_t(instruction.immediate)] = &instruction;
        continue;
      }
      if (flushesStores(instruction)) flush();
      mapped_[id] = Id(result_.instructions.size());
      copy(instruction);
    }
    flush();
    return std::move(result_);
  }

 private:
  void copy(const Instruction& instruction) { result_.instructions.push_back(renumbered(instruction, mapped_)); }

  // Whole words, unless one vector store does for all lanes.
  bool suitsRow(const Instruction& store) const {
    return store.op == Op::Store && 8U * store.bytes == bitWidth(program_.instructions[store.operands[kStored]].type) &&
           strideOf(program_, store.operands[kOffset]) != store.bytes;
  }

  // It must differ from them only in its displacement, and overlap none.
  bool joinsPending(const Instruction& store) const {
    if (pending_.empty()) return true;
    const Instruction& first = *pending_.begin()->second;
    if (!std::equal(&store.operands[kBase], &store.operands[kStored], &first.operands[kBase])) return false;
    const auto start = int64_t(store.immediate);
    const auto after = pending_.lower_bound(start);
    return (after == pending_.end() || start + store.bytes <= after->first) &&
           (after == pending_.begin() || std::prev(after)->first + std::prev(after)->second->bytes <= start);
  }

  void flush() {
    int64_t rowStart = 0;
    std::optional<int64_t> rowEnd;
    for (const auto& [start, store] : pending_) {
      if (start == rowEnd && start + store->bytes - rowStart <= kMostRowBytes) {
        result_.instructions.back().flags = kRowContinues;
      } else {
        rowStart = start;
      }
      rowEnd = start + store->bytes;
      copy(*store);
    }
    pending_.clear();
  }

  const Program& program_;
  Program result_;
  std::vector<Id> mapped_;
  // By displacement.
  std::map<int64_t, const Instruction*> pending_;
};

}  // namespace

Program formStoreRows(const Program& program) { return RowFormation(program).run(); }

}  // namespace swivel::ir
