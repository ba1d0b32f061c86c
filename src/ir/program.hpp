// Lane IR: typed SSA over 16 lanes, with structured control flow under an implicit mask of active lanes.
// ops.def defines the operations.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace swivel::ir {

inline constexpr uint32_t kLanes = 16;
inline constexpr uint32_t kMaxParameters = 4;
inline constexpr size_t kMaxOperands = 5;

// Narrower numbers live in I32 and F32. Addresses are I64.
enum class Type : uint8_t { Void, Bool, I32, I64, F32, F64 };

// An index into Program::instructions.
using Id = uint32_t;
inline constexpr Id kNoId = ~Id{0};

enum class Op : uint8_t {
#define SWIVEL_OP(name, ...) name,
#include "ir/ops.def"
};

enum class AtomicOp : uint8_t { Add, MinS, MinU, MaxS, MaxU, And, Or, Xor, Exchange, CompareExchange };
// Added to the flags of an Atomic on memory that no other thread uses.
inline constexpr uint8_t kUnshared = 0x80;

// In the flags of a Store.
inline constexpr uint8_t kIgnoresMask = 1;

// In the flags of a Load.
enum class Memory : uint8_t {
  // May change during the call.
  Mutable,
  // Does not change during the call, and is safe to read wherever the operands are known: such loads are merged and
  // hoisted.
  Invariant,
  // Another thread may write it: the load is never merged or moved.
  Volatile,
};

using HostFunction = void (*)(uint64_t, uint64_t, uint64_t);

struct Instruction {
  Op op = Op::Constant;
  Type type = Type::Void;
  // The size of a memory access.
  uint8_t bytes = 0;
  uint8_t flags = 0;
  std::array<Id, kMaxOperands> operands{kNoId, kNoId, kNoId, kNoId, kNoId};
  uint64_t immediate = 0;
  bool operator==(const Instruction&) const = default;
};

// All lanes are active on entry. It holds no host addresses, so that compiled code can be cached between processes.
struct Program {
  std::vector<Instruction> instructions;
  std::vector<Type> variables;
  uint32_t frameBytes = 0;
  // How messages name the application's shader in it, if there is one.
  std::string shader;
};

}  // namespace swivel::ir
