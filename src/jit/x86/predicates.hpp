#pragma once

#include <cassert>

#include "ir/program.hpp"

namespace swivel::jit::x86 {

// The immediates of a comparison of vectors, and of the same with its operands exchanged.
struct Predicate {
  uint8_t forwards;
  uint8_t backwards;
};

constexpr Predicate predicateOf(ir::Op comparison) {
  using enum ir::Op;
  switch (comparison) {
    case NotEqual:
    case FNotEqual: return {4, 4};
    case LessS:
    case LessU: return {1, 6};
    case LessEqualS:
    case LessEqualU: return {2, 5};
    case FLess: return {1, 14};
    case FLessEqual: return {2, 13};
    default: assert(comparison == Equal || comparison == FEqual); return {0, 0};
  }
}

}  // namespace swivel::jit::x86
