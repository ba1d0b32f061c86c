#pragma once

#include "ir/program.hpp"

namespace swivel::jit::x86 {

// The immediates of a comparison of vectors, and of the same with its operands exchanged.
struct Predicate {
  uint8_t forwards;
  uint8_t backwards;
};

// From Equal to FLessEqual.
constexpr Predicate predicateOf(ir::Op op) {
  constexpr Predicate kAll[] = {{0, 0}, {4, 4}, {1, 6}, {1, 6}, {2, 5}, {2, 5}, {0, 0}, {4, 4}, {1, 14}, {2, 13}};
  return kAll[size_t(op) - size_t(ir::Op::Equal)];
}

}  // namespace swivel::jit::x86
