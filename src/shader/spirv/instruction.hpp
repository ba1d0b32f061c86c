// Views of SPIR-V words.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"

namespace swivel::shader::spirv {

using Id = uint32_t;
// Names an instruction, even one without a result: the position of one of its words in the stripped module.
using Site = uint32_t;
using Words = std::span<const uint32_t>;

inline constexpr size_t kHeaderWords = 5;

struct Instruction {
  spv::Op op = spv::OpNop;
  // Zero where the instruction has none.
  Id type = 0;
  Id result = 0;
  Words operands;

  // Both throw ShaderError if there are too few operands.
  uint32_t operator[](size_t index) const {
    if (index >= size()) throwTooFewOperands();
    return operands[index];
  }
  Words from(size_t index) const {
    if (index > size()) throwTooFewOperands();
    return operands.subspan(index);
  }
  size_t size() const { return operands.size(); }
  std::string_view text(size_t index) const { return reinterpret_cast<const char*>(&operands[index]); }

 private:
  [[noreturn]] void throwTooFewOperands() const;
};

constexpr bool isVariable(spv::Op op) { return op == spv::OpVariable || op == spv::OpUntypedVariableKHR; }

// These take the words of one instruction.
inline spv::Op opcodeOf(Words words) { return spv::Op(words[0] & spv::OpCodeMask); }
Instruction decode(Words words);

// The string that these words start with, even if it is not terminated.
std::string_view textOf(Words words);

constexpr uint32_t firstWord(spv::Op op, uint32_t wordCount) { return wordCount << spv::WordCountShift | op; }

// Visits the words of each instruction after the header. It stops at an invalid word count, and returns the remaining
// words.
Words forEachInstruction(Words module, FunctionRef<void(Words)> visit);

// A table by id. It stays small when ids are sparse, and its entries never move.
template <typename T>
class IdMap {
 public:
  explicit IdMap(uint32_t bound) : positions_(bound) {}

  T& operator[](Id id) {
    uint32_t& position = positions_.at(id);
    if (position == 0) {
      entries_.emplace_back();
      position = uint32_t(entries_.size());
    }
    return entries_[position - 1];
  }
  const T* find(Id id) const {
    return id < positions_.size() && positions_[id] != 0 ? &entries_[positions_[id] - 1] : nullptr;
  }

 private:
  std::vector<uint32_t> positions_;
  std::deque<T> entries_;
};

}  // namespace swivel::shader::spirv
