#include "ir/ops.hpp"

#include <fmt/core.h>

namespace swivel::ir {
namespace {

// clang-format off
constexpr const char* kOpNames[] = {
    "Constant", "Parameter", "LaneIndex", "Frame",
    "Add", "Sub", "Mul", "MulHighS", "MulHighU", "DivS", "DivU", "RemS", "RemU", "MinS", "MinU", "MaxS", "MaxU",
    "And", "Or", "Xor", "ShiftLeft", "ShiftRightS", "ShiftRightU", "PopCount", "LeadingZeros", "BitReverse",
    "PairAdd", "PairSub", "PairSubSaturateU", "PairMul", "PairMulHighU", "PairShiftRightU",
    "ByteSwizzle",
    "FAdd", "FSub", "FMul", "FDiv", "Fma", "FMin", "FMax", "FNeg", "FAbs", "Sqrt", "Floor", "Ceil", "Trunc", "RoundEven",
    "Canonicalize", "AnyNan",
    "Equal", "NotEqual", "LessS", "LessU", "LessEqualS", "LessEqualU", "FEqual", "FNotEqual", "FLess", "FLessEqual",
    "Select", "Bitcast", "ExtendS", "ExtendU", "Truncate", "IntToFloatS", "IntToFloatU", "FloatToInt",
    "FloatRoundToInt", "FloatResize", "HalfToFloat", "FloatToHalf",
    "ActiveMask", "Varying", "Ballot", "LaneBit", "Permute", "Shuffle",
    "Load", "Store", "Atomic", "Fence", "Prefetch", "Call", "Read", "Write",
    "If", "Else", "EndIf", "Block", "EndBlock", "Loop", "EndLoop", "Break", "Yield", "Nop"};
// clang-format on
static_assert(std::size(kOpNames) == size_t(Op::Nop) + 1);

constexpr const char* kTypeNames[] = {"", ".bool", ".i32", ".i64", ".f32", ".f64"};

}  // namespace

const char* nameOf(Op op) { return kOpNames[size_t(op)]; }

std::string toText(const Program& program) {
  std::string text;
  size_t depth = 0;
  Id id = 0;
  for (const Instruction& instruction : program.instructions) {
    if (closesRegion(instruction.op)) --depth;
    text += fmt::format("{:6} {:{}}{}{}", id++, "", 2 * depth, nameOf(instruction.op),
                        kTypeNames[size_t(instruction.type)]);
    for (const Id operand : operandsOf(instruction)) text += fmt::format(" %{}", operand);
    if (instruction.op == Op::Break) {
      text += fmt::format(" out of {}", instruction.immediate);
    } else if (instruction.immediate != 0 || isLeaf(instruction.op)) {
      text += fmt::format(" {:#x}", instruction.immediate);
    }
    if (instruction.bytes != 0) text += fmt::format(" bytes {} kind {}", instruction.bytes, instruction.flags);
    text += '\n';
    if (opensRegion(instruction.op)) ++depth;
  }
  return text;
}

}  // namespace swivel::ir
