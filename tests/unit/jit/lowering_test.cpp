// What the speed of routines rests on: the builder's simplifications, and what the passes find to be uniform.
#include "ir/passes.hpp"
#include "jit/plan.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

Program loweredOf(FunctionRef<void()> build) { return lower(programOf(build)); }

using jit::Plan;

UInt varying() { return loadInvariant<UInt>({parameter(0), laneIndex() * 4U}); }
UInt uniform() { return convert<UInt>(parameter(1)); }
UInt tableAt(UInt index) { return load<UInt>({parameter(2), index * 4U}); }
void output(UInt value) { store({parameter(3), laneIndex() * 4U}, value); }

// How the one use of tableAt() is addressed.
Addressing tableAddressing(FunctionRef<void()> build) {
  const Plan plan(loweredOf(build));
  Id id = 0;
  while (!isLoadOf(plan.program.instructions.at(id), Memory::Mutable)) ++id;
  return plan.kindOf(id).addressing;
}

size_t countOf(Op op, const Plan& plan, bool inLoopsOnly = false) {
  size_t count = 0;
  for (Id id = 0; id < plan.size(); ++id)
    count += plan.at(id).op == op && (!inLoopsOnly || plan.structure.loopAround(id) != kNoId);
  return count;
}

TEST(Builder, ForwardsVariablesOnlyWhereNoOtherWriteCanReach) {
  const Builder builder;
  const Variable<UInt> variable(2U);
  block([&](Exit exit) {
    variable.set(variable.get() * 3U);
    exit.take();
  });
  EXPECT_EQ(builder.constantBits(variable.get().id()), 6U);
  loop([&](Exit exit) {
    EXPECT_EQ(builder.constantBits(variable.get().id()), std::nullopt);
    exit.take();
  });
  ifThen(varying() == 0U, [&] { variable.set(1U); });
  EXPECT_EQ(builder.constantBits(variable.get().id()), std::nullopt);
}

TEST(Builder, ReusesValuesInScopeAndLoadsUntilAStore) {
  const Builder builder;
  const UInt sum = varying() + uniform();
  const UInt loaded = tableAt(sum);
  UInt product;
  ifThen(sum == 0U, [&] {
    EXPECT_EQ((uniform() + varying()).id(), sum.id());
    product = sum * sum;
  });
  EXPECT_NE((sum * sum).id(), product.id());
  EXPECT_EQ(tableAt(sum).id(), loaded.id());
  output(sum);
  EXPECT_NE(tableAt(sum).id(), loaded.id());
}

TEST(Builder, DropsOnlyTheBoundsChecksThatCannotFail) {
  const Builder builder;
  const auto isAlwaysBelow = [&](UInt value, uint32_t limit) {
    return builder.constantBits((value < limit).id()) == 1U;
  };
  const UInt unknown = convert<UInt>(parameter(0));
  const UInt offset = (min(unknown, 3U) * 48U + laneIndex()) * 4U;
  EXPECT_TRUE(isAlwaysBelow(offset, (3 * 48 + 15) * 4 + 1));
  EXPECT_FALSE(isAlwaysBelow(offset, (3 * 48 + 15) * 4));
  EXPECT_TRUE(isAlwaysBelow((unknown >> 28U) + unknown % 5U + (unknown & 6U), 15 + 4 + 6 + 1));
  EXPECT_FALSE(isAlwaysBelow((unknown >> 28U) + unknown % 5U + (unknown & 6U), 15 + 4 + 6));
  EXPECT_FALSE(isAlwaysBelow(laneIndex() - 1U, 100));
  EXPECT_FALSE(isAlwaysBelow((unknown & 3U) << 31U, 1U << 31));

  // Lanes that did not enter a region may see anything.
  UInt inner;
  ifThen(laneIndex() == unknown, [&] { inner = laneIndex() & 1U; });
  EXPECT_FALSE(isAlwaysBelow(inner, 2));
}

TEST(Builder, RefusesMixedTypes) {
  Builder builder;
  EXPECT_THROW(builder.emit(Op::Add, Type::I32, {uniform().id(), parameter(0).id()}), std::logic_error);
}

TEST(Lowering, ACounterIsUniformInsideADivergentLoopButNotAfterIt) {
  const auto build = [](bool inside) {
    ifThen(varying() > 1U, [&] {
      const Variable<UInt> last;
      repeat(varying(), [&](UInt index) { inside ? output(tableAt(index)) : last.set(index); });
      if (!inside) output(tableAt(last.get()));
    });
  };
  EXPECT_EQ(tableAddressing([&] { build(true); }), Addressing::Uniform);
  EXPECT_EQ(tableAddressing([&] { build(false); }), Addressing::Indexed);
}

TEST(Lowering, AUniformValueThatLeavesABranchStaysUniform) {
  const auto build = [] {
    repeat(uniform(), [](UInt index) {
      UInt inside;
      ifThen(varying() > index, [&] { inside = index * 3U; });
      output(tableAt(inside));
    });
  };
  EXPECT_EQ(tableAddressing(build), Addressing::Uniform);
}

TEST(Lowering, AffineOffsetsAreContiguous) {
  EXPECT_EQ(tableAddressing([] { output(tableAt(uniform() * 16U + laneIndex() + 5U)); }), Addressing::Contiguous);
}

TEST(Lowering, AnIndexThatTakesUniformStepsStaysContiguous) {
  const auto addressingWith = [](FunctionRef<UInt()> step) {
    return tableAddressing([&] {
      const Variable<UInt> index(laneIndex() + 3U);
      loop([&](Exit done) {
        done.takeIf(index.get() >= uniform());
        output(tableAt(index.get()));
        index.set(index.get() + step());
      });
    });
  };
  EXPECT_EQ(addressingWith([] { return uniform(); }), Addressing::Contiguous);
  EXPECT_EQ(addressingWith([] { return varying(); }), Addressing::Indexed);
}

TEST(Lowering, UniformControlFlowNeedsNoMasks) {
  const Plan plan(loweredOf([] {
    const Variable<UInt> value(varying());
    repeat(uniform(), [&](UInt index) { ifThen(tableAt(index) == 0U, [&] { value.set(value.get() * 3U); }); });
    output(value.get());
  }));
  EXPECT_EQ(countOf(Op::Select, plan) + countOf(Op::Ballot, plan), 0U);
}

TEST(Lowering, ASmallDivergentIfIsOneSelect) {
  const Plan plan(loweredOf([] {
    const Variable<UInt> value(uniform());
    ifThen(varying() == 0U, [&] { value.set(value.get() * 3U); });
    output(value.get());
  }));
  EXPECT_EQ(countOf(Op::Select, plan), 1U);
  EXPECT_EQ(countOf(Op::Break, plan) + countOf(Op::Read, plan), 0U);
}

TEST(Lowering, InvariantWorkLeavesLoopsAndDeadWorkGoes) {
  const Plan plan(loweredOf([] {
    repeat(uniform(), [&](UInt index) {
      repeat(varying(), [](UInt unused) { tableAt(unused); });
      output(index + varying() / 7U);
    });
  }));
  EXPECT_EQ(countOf(Op::Loop, plan), 1U);
  EXPECT_EQ(countOf(Op::DivU, plan), 1U);
  EXPECT_EQ(countOf(Op::DivU, plan, true) + countOf(Op::Load, plan, true), 0U);
}

TEST(Lowering, InvariantWorkStaysInARegionThatIsSeldomEntered) {
  const Plan plan(loweredOf([] {
    repeat(uniform(), [&](UInt index) {
      ifLikely(tableAt(index) == 0U, [] { output(varying() / 7U); }, [] { output(varying() % 7U); });
    });
  }));
  EXPECT_EQ(countOf(Op::DivU, plan, true), 0U);
  EXPECT_EQ(countOf(Op::RemU, plan, true), 1U);
}

TEST(Lowering, ARegionThatSomeLaneAlwaysEntersIsNotTestedForNone) {
  const auto breaksWith = [](auto branch) {
    return countOf(Op::Break, Plan(loweredOf([&] { branch(varying() == 0U, [] { output(uniform()); }); })));
  };
  EXPECT_EQ(breaksWith(ifThen), 1U);
  EXPECT_EQ(breaksWith(forLanes), 0U);
}

TEST(Lowering, CountedLoopsAreUnrolledWhollyOrInPart) {
  for (uint32_t count = 0; count < 140; ++count) {
    const Program program = programOf([&] {
      const Variable<UInt> value(laneIndex());
      repeat(count, [&](UInt index) { value.set(value.get() * 3U + index); });
      output(value.get());
    });
    EXPECT_TRUE(count > 16 || countOf(Op::Loop, Plan(lower(program))) == 0) << count;
    EXPECT_TRUE(count != 100 || countOf(Op::Mul, Plan(lower(program)), true) == 4);
    uint32_t expected = 5;
    for (uint32_t index = 0; index < count; ++index) expected = expected * 3 + index;
    std::array<uint32_t, kLanes> out{};
    routineOf(program, Tier::Interpret)->run({0, 0, 0, argument(out.data())});
    EXPECT_EQ(out[5], expected) << count;
  }
}

TEST(Lowering, NestedCountedLoopsAreUnrolled) {
  const Program program = programOf([] {
    const Variable<UInt> value(laneIndex());
    repeat(3U, [&](UInt outer) { repeat(4U, [&](UInt inner) { value.set(value.get() * 3U + outer * inner + 1U); }); });
    output(value.get());
  });
  const Plan plan(lower(program));
  EXPECT_EQ(countOf(Op::Loop, plan), 0U);
  EXPECT_EQ(countOf(Op::Mul, plan), 12U);
}

TEST(Lowering, ALongProgramNeedsFewRegisters) {
  const Plan plan(loweredOf([] {
    const Variable<UInt> value(varying());
    for (int i = 0; i < 10'000; ++i) ifThen(value.get() < uniform(), [&] { value.set(value.get() * value.get()); });
    output(value.get());
  }));
  EXPECT_EQ(countOf(Op::Mul, plan), 10'000U);
  EXPECT_LT(plan.registerBytes, 32 * kRegisterBytes);
}

}  // namespace
}  // namespace swivel::ir
