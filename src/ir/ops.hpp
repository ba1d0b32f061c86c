// Facts about operations, for the builder, the passes and the tiers.
#pragma once

#include <span>
#include <string>

#include "ir/program.hpp"

namespace swivel::ir {

inline constexpr uint32_t kAllLanes = (1U << kLanes) - 1;

// The operands of Load, Store and Atomic.
enum MemoryOperand : uint8_t { kBase, kOffset, kGuard, kStored, kComparator };

// In the flags of a Write to a phi: on this path, any value would do.
inline constexpr uint8_t kAnyValue = 1;

// In the flags of a Store in a lowered program: the next instruction stores the words that follow, in the same row.
// Each lane writes the whole of a row before the next lane does.
inline constexpr uint8_t kRowGoesOn = 2;

// As the immediate of an If: its Else is seldom taken, so nothing is to be spent on making that faster.
inline constexpr uint64_t kLikely = 1;
// Or: some active lane always takes its first side.
inline constexpr uint64_t kNeverEmpty = 2;

// As the immediate of a Fence: it orders accesses only between the lanes of this call. That takes no instruction, but
// keeps the stores on either side from being combined.
inline constexpr uint64_t kBetweenLanes = 1;
constexpr bool ordersThreads(const Instruction& instruction) {
  return instruction.op == Op::Fence && instruction.immediate != kBetweenLanes;
}

constexpr bool isWide(Type type) { return type == Type::I64 || type == Type::F64; }
constexpr bool isFloat(Type type) { return type == Type::F32 || type == Type::F64; }
constexpr uint32_t bitWidth(Type type) { return type == Type::Bool ? 1 : isWide(type) ? 64 : 32; }
constexpr uint64_t allOnes(Type type) { return ~uint64_t{0} >> (64 - bitWidth(type)); }
constexpr uint64_t canonicalNan(Type type) { return isWide(type) ? 0x7ff8000000000000 : 0x7fc00000; }

// Has no operands, and the same value everywhere in a call.
constexpr bool isLeaf(Op op) { return op <= Op::Frame; }
// Each lane of the result follows from the same lane of the operands.
constexpr bool isLanewise(Op op) { return op >= Op::Add && op <= Op::FloatToHalf; }
// Gives no NaN but the canonical one.
constexpr bool isArithmetic(Op op) { return (op >= Op::FAdd && op <= Op::Canonicalize) || op == Op::FloatResize; }
constexpr bool isCrossLane(Op op) { return op >= Op::Ballot && op <= Op::Shuffle; }
constexpr bool accessesMemory(Op op) { return op >= Op::Load && op <= Op::Atomic; }
constexpr bool isControl(Op op) { return op >= Op::If && op <= Op::Yield; }
constexpr bool opensRegion(Op op) { return op == Op::If || op == Op::Else || op == Op::Block || op == Op::Loop; }
constexpr bool closesRegion(Op op) {
  return op == Op::Else || op == Op::EndIf || op == Op::EndBlock || op == Op::EndLoop;
}

constexpr bool isLoadOf(const Instruction& instruction, Memory memory) {
  return instruction.op == Op::Load && Memory(instruction.flags) == memory;
}

// Depends only on its operands, so it may be merged with its like and run early.
constexpr bool isPure(const Instruction& instruction) {
  const Op op = instruction.op;
  return isLeaf(op) || isLanewise(op) || isCrossLane(op) || isLoadOf(instruction, Memory::Invariant);
}

// Must run even if nothing uses its result; memory may have changed after it.
constexpr bool hasEffect(const Instruction& instruction) {
  const Op op = instruction.op;
  return (op >= Op::Store && op <= Op::Call) || op == Op::Yield || isLoadOf(instruction, Memory::Volatile);
}

constexpr size_t operandCount(const Instruction& instruction) {
  size_t count = 0;
  while (count < instruction.operands.size() && instruction.operands[count] != kNoId) ++count;
  return count;
}
inline std::span<const Id> operandsOf(const Instruction& instruction) {
  return {instruction.operands.data(), operandCount(instruction)};
}
inline std::span<Id> operandsOf(Instruction& instruction) {
  return {instruction.operands.data(), operandCount(instruction)};
}

// For a copy of a program, in which instruction i has become mapped[i].
inline Instruction renumbered(Instruction instruction, std::span<const Id> mapped) {
  for (Id& operand : operandsOf(instruction)) operand = mapped[operand];
  if (instruction.op == Op::Break) instruction.immediate = mapped[instruction.immediate];
  return instruction;
}

const char* nameOf(Op op);
// One instruction a line, for logs.
std::string toText(const Program& program);

}  // namespace swivel::ir
