#include "ir/bounds.hpp"

#include <algorithm>
#include <bit>

#include "ir/ops.hpp"

namespace swivel::ir {
namespace {

constexpr int kMaxDepth = 7;

// May be beyond the type's range, if the value can wrap.
uint64_t highestResult(const Builder& builder, const Instruction& instruction, int depth);

uint64_t highest(const Builder& builder, Id value, int depth) {
  if (const auto bits = builder.constantBits(value)) return *bits;
  const Instruction& instruction = builder.at(value);
  const uint64_t any = allOnes(instruction.type);
  if (instruction.type != Type::I32 || depth == kMaxDepth || !builder.inScope(value)) return any;
  return std::min(any, highestResult(builder, instruction, depth + 1));
}

uint64_t highestResult(const Builder& builder, const Instruction& instruction, int depth) {
  const auto operand = [&](size_t index) { return highest(builder, instruction.operands[index], depth); };
  const auto count = [&] { return builder.constantBits(instruction.operands[1]); };
  switch (instruction.op) {
    case Op::LaneIndex: return kLanes - 1;
    case Op::Add: return operand(0) + operand(1);
    case Op::Mul: return operand(0) * operand(1);
    case Op::And:
    case Op::MinU: return std::min(operand(0), operand(1));
    case Op::Xor: return (uint64_t{1} << std::bit_width(operand(0) | operand(1))) - 1;
    case Op::RemU: return std::max<uint64_t>(operand(1), 1) - 1;
    case Op::ShiftLeft: return operand(0) << count().value_or(31) % 32;
    case Op::ShiftRightU: return operand(0) >> count().value_or(0) % 32;
    default: return UINT64_MAX;
  }
}

}  // namespace

uint64_t highestValueOf(const Builder& builder, Id value) { return highest(builder, value, 0); }

}  // namespace swivel::ir
