// The text form of lane IR, for logs and tests. docs/internals/lane-ir.md describes it, and tests/unit/ir parses it.
#pragma once

#include <string>

#include "ir/ops.hpp"

namespace swivel::ir {

inline constexpr const char* kTypeNames[] = {"void", "bool", "i32", "i64", "f32", "f64"};

// A word that stands for one value of an operation's flags, or of its immediate.
struct Keyword {
  const char* word;
  Op op;
  uint8_t flags;
  uint64_t immediate = 0;
};
inline constexpr Keyword kKeywords[] = {
    {"invariant", Op::Load, uint8_t(Memory::Invariant)},
    {"volatile", Op::Load, uint8_t(Memory::Volatile)},
    {"ignores_mask", Op::Store, kIgnoresMask},
    {"row_continues", Op::Store, kRowContinues},
    {"undefined", Op::Write, kUndefined},
    {"likely", Op::If, 0, kLikely},
    {"never_empty", Op::If, 0, kNeverEmpty},
    {"between_lanes", Op::Fence, 0, kBetweenLanes},
};

// Everything but the shader's name. The program need not be valid.
std::string toText(const Program& program);

}  // namespace swivel::ir
