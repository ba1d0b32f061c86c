// The expansion of one instruction as a small program of its own, so that instruction selection can run on it.
#pragma once

#include "jit/plan.hpp"

namespace swivel::jit::x86 {

struct Expansion {
  Plan plan;
  // The values that stand for the instruction's operands. Each is constant, uniform or varying as its operand is.
  std::array<ir::Id, ir::kMaxOperands> operands;
  ir::Id result;
};

Expansion planExpansion(const Plan& plan, ir::Id id);

}  // namespace swivel::jit::x86
