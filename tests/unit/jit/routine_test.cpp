// Tiers, yields, nesting and the cache of routines.
#include <sys/prctl.h>

#include <thread>

#include "ir/passes.hpp"
#include "jit/background.hpp"
#include "jit/llvm_module.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

using jit::RoutinePtr;

// Adds 0 + 1 + ... + (count - 1), times the lane's index, to each lane's word.
void buildSum(bool yields) {
  const Pointer own{parameter(0), laneIndex() * 4U};
  const Variable<UInt> sum(load<UInt>(own));
  repeat(convert<UInt>(parameter(1)), [&](UInt index) {
    const UInt term = index * laneIndex();
    if (yields) Builder::current().emit(Op::Yield, Type::Void);
    sum.set(sum.get() + term);
  });
  store(own, sum.get());
}

Program sumProgram(bool yields = false) {
  return programOf([&] { buildSum(yields); });
}

bool sumsRight(const jit::Routine& routine, uint32_t count) {
  std::array<uint32_t, kLanes> sums{};
  runInSteps(routine, {argument(sums.data()), count});
  return sums[3] == uint32_t(uint64_t{count} * (count - 1) / 2 * 3);
}

// It stops at the baseline, since tiering up from there depends on wall-clock time.
TEST(Tiers, LightWorkTiersUpOnlyToTheBaseline) {
  const RoutinePtr routine = routineOf(sumProgram(), Tier::Auto);
  for (int call = 0; call < 16; ++call) ASSERT_TRUE(sumsRight(*routine, 16));
  EXPECT_EQ(routine->tier(), Tier::Interpret);
  for (int call = 0; call < 256 && routine->tier() == Tier::Interpret; ++call) ASSERT_TRUE(sumsRight(*routine, 16));
  EXPECT_EQ(routine->tier(), hasBaseline() ? Tier::Baseline : Tier::Interpret);
}

// Stopped at its second Yield.
struct CallUnderWay {
  explicit CallUnderWay(const jit::Routine& routine) : routine(routine) {
    EXPECT_LE(routine.stateBytes(), sizeof state);
    resumeAt = routine.step(arguments, state, routine.step(arguments, state, 0));
  }
  uint32_t finish() {
    while (resumeAt != 0) resumeAt = routine.step(arguments, state, resumeAt);
    return sums[2];
  }

  const jit::Routine& routine;
  alignas(64) std::byte state[8192];
  std::array<uint32_t, kLanes> sums{};
  const jit::Arguments arguments{argument(sums.data()), 10};
  uint32_t resumeAt;
};

TEST(Tiers, HeavyWorkIsCompiledAndCallsUnderWayStillEndRight) {
  if (!jit::llvmModule().compiler) GTEST_SKIP() << jit::llvmModule().problem;
  const RoutinePtr routine = routineOf(sumProgram(true), Tier::Auto);
  const auto workWhile = [&](auto unfinished) {
    while (unfinished(routine->tier())) ASSERT_TRUE(sumsRight(*routine, 1000));
  };
  CallUnderWay interpreted(*routine);
  workWhile([](Tier tier) { return tier == Tier::Interpret; });
  CallUnderWay later(*routine);

  const auto isNotCompiled = [](Tier tier) { return tier != Tier::Compile; };
  std::thread other(workWhile, isNotCompiled);
  workWhile(isNotCompiled);
  other.join();
  EXPECT_TRUE(sumsRight(*routine, 1000));
  EXPECT_EQ(interpreted.finish(), 90U);
  EXPECT_EQ(later.finish(), 90U);
}

TEST(Tiers, CodeOutlivesAnotherRoutineThatSharedIt) {
  RoutinePtr first = routineOf(sumProgram(), Tier::Compile);
  const RoutinePtr second = routineOf(sumProgram(), Tier::Compile);
  first.reset();
  EXPECT_TRUE(sumsRight(*second, 50));
}

TEST(Tiers, ExitDuringACompileIsClean) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto startAndExit = [](int microseconds) {
    const Program program = sumProgram();
    jit::runInBackground([program] { jit::Routine::create(program, "test", Tier::Compile); }, jit::Priority::Normal);
    std::this_thread::sleep_for(std::chrono::microseconds(microseconds));
    std::exit(0);
  };
  for (const int delay : {0, 1000, 3000, 10000}) EXPECT_EXIT(startAndExit(delay), testing::ExitedWithCode(0), "");
}

TEST(Tiers, TheInterpreterCarriesOnWithoutExecutableMemory) {
  // PR_GET_MDWE, PR_SET_MDWE and PR_MDWE_REFUSE_EXEC_GAIN, from Linux 6.3.
  constexpr int kGetPolicy = 66;
  constexpr int kSetPolicy = 65;
  if (prctl(kGetPolicy, 0L, 0L, 0L, 0L) < 0) GTEST_SKIP() << "this kernel cannot deny executable memory";
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto runDenied = [](Tier tier) {
    prctl(kSetPolicy, 1L, 0L, 0L, 0L);
    const RoutinePtr routine = jit::Routine::create(sumProgram(), "test", tier);
    const bool right = sumsRight(*routine, 100'000) && sumsRight(*routine, 100);
    std::exit(right && routine->tier() == Tier::Interpret ? 0 : 1);
  };
  if (jit::llvmModule().compiler) {
    EXPECT_EXIT(runDenied(Tier::Compile), testing::ExitedWithCode(0), "will be interpreted");
  }
  if (!hasBaseline()) return;
  for (const Tier tier : {Tier::Auto, Tier::Baseline})
    EXPECT_EXIT(runDenied(tier), testing::ExitedWithCode(0), "will be interpreted");
}

TEST(Routines, YieldOnceForEachTimeALaneGetsThere) {
  const Program program = programOf([] {
    repeat(laneIndex() & 3U, [](UInt) { Builder::current().emit(Op::Yield, Type::Void); });
    ifThen(laneIndex() > 20U, [] { Builder::current().emit(Op::Yield, Type::Void); });
  });
  for (const Tier tier : kTiers) EXPECT_EQ(runInSteps(*routineOf(program, tier), {}), 4);
}

// Each level keeps its depth at the far end of a frame that is larger than a stack, while the next level runs.
void descend(uint64_t routine, uint64_t depth, uint64_t results) {
  reinterpret_cast<const jit::Routine*>(routine)->run({argument(descend), routine, depth, results});
}

TEST(Routines, NestWithLargeFrames) {
  const Program program = programOf([] {
    constexpr uint32_t kFrameBytes = 12 << 20;
    const Pointer kept{allocate(kFrameBytes), 0U, kFrameBytes - 8};
    const ULong depth = parameter(2);
    store(kept, depth);
    ifThen(depth < 2UL, [&] { call(parameter(0), parameter(1), depth + 1UL, parameter(3)); });
    store({parameter(3) + depth * 8UL}, load<ULong>(kept) + 10UL);
  });
  for (const Tier tier : kTiers) {
    std::array<uint64_t, 3> results{};
    descend(argument(routineOf(program, tier).get()), 0, argument(results.data()));
    EXPECT_EQ(results, (std::array<uint64_t, 3>{10, 11, 12}));
  }
}

}  // namespace
}  // namespace swivel::ir
