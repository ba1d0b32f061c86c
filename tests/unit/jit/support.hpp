#pragma once

#include <gtest/gtest.h>

#include <random>

#include "base/settings.hpp"
#include "ir/ops.hpp"
#include "ir/text.hpp"
#include "ir/values.hpp"
#include "jit/baseline.hpp"
#include "jit/llvm_module.hpp"
#include "jit/routine.hpp"

namespace swivel::ir {

using jit::argument;
using jit::hasBaseline;

inline constexpr Tier kTiers[] = {Tier::Interpret, Tier::Baseline, Tier::Compile};

inline constexpr Op kLogicOps[] = {Op::And, Op::Or, Op::Xor};

inline Program programOf(FunctionRef<void()> build) {
  Builder builder;
  build();
  return builder.finish();
}

inline jit::RoutinePtr routineOf(const Program& program, Tier tier) {
  jit::RoutinePtr routine = jit::Routine::create(program, "test", tier);
  if (tier == Tier::Compile && !jit::llvmModule().compiler) tier = Tier::Baseline;
  const bool startsInterpreted = tier == Tier::Auto || (tier == Tier::Baseline && !hasBaseline());
  EXPECT_EQ(routine->tier(), startsInterpreted ? Tier::Interpret : tier);
  return routine;
}

// Runs a routine that may yield to its end, and gives the number of steps.
inline int runInSteps(const jit::Routine& routine, const jit::Arguments& arguments) {
  struct alignas(64) Line {
    std::byte bytes[64];
  };
  std::vector<Line> state(routine.stateBytes() / sizeof(Line));
  int steps = 1;
  for (uint32_t at = 0; (at = routine.step(arguments, reinterpret_cast<std::byte*>(state.data()), at)) != 0;) ++steps;
  return steps;
}

}  // namespace swivel::ir
