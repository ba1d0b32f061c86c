// One operation on 16 lanes held in memory. The interpreter is a list of these, the builder folds constants with
// them, and compiled code calls them for what its CPU level lacks.
#pragma once

#include <cstddef>
#include <cstring>

#include "base/cpu.hpp"
#include "ir/ops.hpp"

namespace swivel::ir {

// A Bool lane is 32 equal bits. Wide types take two registers.
inline constexpr uint32_t kRegisterBytes = kLanes * 4;
inline constexpr uint32_t kWideRegisterBytes = 2 * kRegisterBytes;

struct Step;
// Gives the step to run next, or null.
using Handler = const Step* (*)(const Step* step, std::byte* registers);

struct Step {
  Handler handler = nullptr;
  // Byte offsets into the registers.
  uint32_t result = 0;
  std::array<uint32_t, kMaxOperands> operands{};
  uint64_t immediate = 0;
};

// What the back ends know about the addresses of a memory access.
enum class Addressing : uint8_t {
  Uniform,     // Every operand is uniform.
  Contiguous,  // The lanes follow each other, from a uniform base.
  Indexed,     // The base is uniform.
  Scattered,
};

// All that the choice of a handler depends on.
struct StepKind {
  Op op;
  // Of the result; for a Store, of the value.
  Type type;
  // Of the first operand.
  Type source = Type::Void;
  uint8_t bytes = 0;
  uint8_t flags = 0;
  Addressing addressing = Addressing::Scattered;
};

struct ArithmeticSteps {
  // For constants, copies (as Bitcast), LaneIndex, and lanewise and cross-lane operations. Null if there is no step.
  Handler (*find)(StepKind kind);

  template <typename Level>
  static ArithmeticSteps build(Level);
};

struct MemorySteps {
  // For Load, Store and Atomic. The guard alone says which lanes take part.
  Handler (*find)(StepKind kind);

  template <typename Level>
  static MemorySteps build(Level);
};

inline Handler findHandler(StepKind kind) {
  return accessesMemory(kind.op) ? activeKernels<MemorySteps>().find(kind)
                                 : activeKernels<ArithmeticSteps>().find(kind);
}

// The registers of a step that runs on its own: the result, then the operands, each with room for a wide type.
inline constexpr uint32_t kLoneStepBytes = (1 + kMaxOperands) * kWideRegisterBytes;
constexpr uint32_t loneOperandOffset(size_t operand) { return uint32_t(operand + 1) * kWideRegisterBytes; }

inline void runLoneStep(Handler handler, uint64_t immediate, std::byte* registers) {
  Step step{handler, 0, {}, immediate};
  for (size_t i = 0; i < step.operands.size(); ++i) step.operands[i] = loneOperandOffset(i);
  handler(&step, registers);
}

template <typename T>
using Lanes = std::array<T, kLanes>;

template <typename T>
T readRegister(const std::byte* registers, uint32_t offset) {
  T value;
  std::memcpy(&value, registers + offset, sizeof value);
  return value;
}

// Sets lane i of the step's result to compute(i). The result may share its register with an operand.
template <typename T, typename Compute>
[[gnu::always_inline]] inline const Step* produce(const Step* step, std::byte* registers, Compute compute) {
  Lanes<T> result;
  for (uint32_t lane = 0; lane < kLanes; ++lane) result[lane] = compute(lane);
  std::memcpy(registers + step->result, &result, sizeof result);
  return step + 1;
}

template <typename T>
[[gnu::always_inline]] inline T laneOf(const Step* step, const std::byte* registers, size_t operand, uint32_t lane) {
  return readRegister<T>(registers + step->operands[operand], lane * sizeof(T));
}

// These two are for the steps that access memory.
[[gnu::always_inline]] inline std::byte* addressOf(const Step* step, const std::byte* registers, uint32_t lane) {
  return reinterpret_cast<std::byte*>(laneOf<uint64_t>(step, registers, kBase, lane) +
                                      laneOf<uint32_t>(step, registers, kOffset, lane) + step->immediate);
}
[[gnu::always_inline]] inline bool takesPart(const Step* step, const std::byte* registers, uint32_t lane) {
  return laneOf<uint32_t>(step, registers, kGuard, lane) != 0;
}

}  // namespace swivel::ir
