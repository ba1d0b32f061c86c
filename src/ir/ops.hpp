// Queries on the operation table, ops.def, for the builder, the passes and the tiers.
#pragma once

#include <bit>
#include <optional>
#include <span>

#include "ir/program.hpp"

namespace swivel::ir {

inline constexpr uint32_t kAllLanes = (1U << kLanes) - 1;

// The operands of Load, Store and Atomic.
enum MemoryOperand : uint8_t { kBase, kOffset, kGuard, kStored, kComparator };

// In the flags of a Write to a phi: the value is undefined on this path.
inline constexpr uint8_t kUndefined = 1;

// In the flags of a Store in a lowered program: the next instruction stores the words that follow, in the same row.
// Each lane writes the whole of a row before the next lane does.
inline constexpr uint8_t kRowContinues = 2;

// As the immediate of an If: its Else is cold, so nothing is hoisted out of it.
inline constexpr uint64_t kLikely = 1;
// As the immediate of an If: at least one active lane takes its first side.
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

enum OpProperty : uint16_t {
  kLeaf = 1 << 0,       // Has no operands, and the same value throughout a call.
  kLanewise = 1 << 1,   // Each lane of the result follows from the same lane of the operands.
  kCrossLane = 1 << 2,  // Moves bits between lanes.
  kAccess = 1 << 3,     // Has the MemoryOperands.
  kEffect = 1 << 4,     // See hasEffect().
  kControl = 1 << 5,    // Marks a region, or transfers control.
  kOpensRegion = 1 << 6,
  kClosesRegion = 1 << 7,
  kCommutative = 1 << 8,   // In its first two operands.
  kCanonicalNan = 1 << 9,  // Any NaN that it gives is the canonical one: positive and quiet, with no payload.
  kComparison = 1 << 10,
  kConversion = 1 << 11,
  kCast = 1 << 12,       // A conversion that the builder drops if the operand already has the type.
  kPacked = 1 << 13,     // Works on the halves or bytes of a lane.
  kExpensive = 1 << 14,  // Worth a branch to skip.
  kExpands = 1 << 15,    // Set for the rows that have an expansion.
};
inline constexpr uint16_t kOpProperties[] = {
#define SWIVEL_OP(name, result, operands, properties, ...) (properties) __VA_OPT__(| kExpands),
#include "ir/ops.def"
};
inline constexpr size_t kOpCount = std::size(kOpProperties);

// Whether it has any of the properties.
constexpr bool has(Op op, uint32_t properties) { return (kOpProperties[size_t(op)] & properties) != 0; }
constexpr bool isLeaf(Op op) { return has(op, kLeaf); }
constexpr bool isLanewise(Op op) { return has(op, kLanewise); }
constexpr bool isCrossLane(Op op) { return has(op, kCrossLane); }
constexpr bool accessesMemory(Op op) { return has(op, kAccess); }
constexpr bool isControl(Op op) { return has(op, kControl); }
constexpr bool opensRegion(Op op) { return has(op, kOpensRegion); }
constexpr bool closesRegion(Op op) { return has(op, kClosesRegion); }
constexpr bool hasExpansion(Op op) { return has(op, kExpands); }

constexpr bool isLoadOf(const Instruction& instruction, Memory memory) {
  return instruction.op == Op::Load && Memory(instruction.flags) == memory;
}

// Depends only on its operands, so it may be merged with an equal instruction, and hoisted.
constexpr bool isPure(const Instruction& instruction) {
  return has(instruction.op, kLeaf | kLanewise | kCrossLane) || isLoadOf(instruction, Memory::Invariant);
}

// Must run even if nothing uses its result; memory may have changed after it.
constexpr bool hasEffect(const Instruction& instruction) {
  return has(instruction.op, kEffect) || isLoadOf(instruction, Memory::Volatile);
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

// Void where there is no operand.
using OperandTypes = std::array<Type, kMaxOperands>;
inline OperandTypes operandTypesOf(const Instruction& instruction, std::span<const Instruction> program) {
  OperandTypes types{};
  for (size_t i = 0; i < kMaxOperands && instruction.operands[i] < program.size(); ++i)
    types[i] = program[instruction.operands[i]].type;
  return types;
}

// Whether the table allows these types.
bool acceptsTypes(Op op, Type result, const OperandTypes& operands);
// The type of the result, if the table allows only one.
std::optional<Type> fixedResultType(Op op);

// An access has a power of two bytes, and no more than its value has. Other instructions have none.
constexpr bool hasValidSize(const Instruction& instruction, const OperandTypes& operands) {
  if (!accessesMemory(instruction.op)) return instruction.bytes == 0;
  const Type data = instruction.op == Op::Load ? instruction.type : operands[kStored];
  return std::has_single_bit(instruction.bytes) && instruction.bytes * 8U <= bitWidth(data);
}

}  // namespace swivel::ir
