#include <gtest/gtest.h>

#include <atomic>
#include <cfenv>
#include <map>
#include <stdexcept>

#include "base/deferred_failure.hpp"
#include "base/parallel.hpp"
#include "base/settings.hpp"

namespace swivel {
namespace {

TEST(Rotation, TurnsClockwise) {
  const std::string upright = "abcdef";
  const std::string expected[] = {"abcdef", "daebfc", "fedcba", "cfbead"};
  for (int turns = 0; turns < 4; ++turns) {
    const Rotation rotation = Rotation::quarterTurns(turns);
    std::string native(6, ' ');
    for (int index = 0; index < 6; ++index) {
      const NativePoint texel = rotation.texelToNative({index % 3, index / 3}, {3, 2});
      native.at(texel.y * rotation.toNative(UprightExtent{3, 2}).width + texel.x) = upright[index];
    }
    EXPECT_EQ(native, expected[turns]);
    const UprightRect rect{1, 2, 5, 9};
    EXPECT_EQ(rotation.toUpright(rotation.toNative(rect, {7, 11}), {7, 11}), rect);
  }
}

TEST(Rotation, ComesOnlyFromASingleRotationBit) {
  EXPECT_EQ(Rotation::fromTransform(VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR), Rotation::quarterTurns(3));
  EXPECT_FALSE(Rotation::fromTransform(VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_BIT_KHR));
  EXPECT_FALSE(Rotation::fromTransform(VkSurfaceTransformFlagBitsKHR(3)));
}

Settings parse(const std::map<std::string, std::string>& variables, std::vector<std::string>& complaints) {
  return parseSettings(
      [&](const char* name) -> const char* { return variables.contains(name) ? variables.at(name).c_str() : nullptr; },
      complaints);
}

TEST(Settings, IgnoreCaseAndSpaces) {
  std::vector<std::string> complaints;
  const Settings parsed =
      parse({{"SWIVEL_TIER", " COMPILE\t"}, {"SWIVEL_THREADS", " 3 "}, {"SWIVEL_CACHE", "OFF"}}, complaints);
  EXPECT_EQ(parsed.tier, Tier::Compile);
  EXPECT_EQ(parsed.threads, 3);
  EXPECT_EQ(parsed.cacheFolder, "");
  EXPECT_TRUE(complaints.empty());
}

TEST(Settings, TakeTheLevelsOfThisArchitectureAndNoOther) {
  std::vector<std::string> complaints;
  for (const char* name : kIsaNames) EXPECT_STREQ(nameOf(parse({{"SWIVEL_ISA", name}}, complaints).isa), name);
  EXPECT_TRUE(complaints.empty());
  const bool isArm = kIsaNames[0] == std::string("neon");
  EXPECT_EQ(parse({{"SWIVEL_ISA", isArm ? "avx2" : "neon"}}, complaints).isa, kHighestIsa);
  ASSERT_EQ(complaints.size(), 1U);
  EXPECT_TRUE(complaints[0].ends_with(isArm ? "use neon" : "use one of sse2, avx2, avx512")) << complaints[0];
}

TEST(Settings, KeepTheDefaultAndListTheGoodValues) {
  std::vector<std::string> complaints;
  const Settings parsed = parse({{"SWIVEL_TIER", "fast"}, {"SWIVEL_THREADS", "0"}, {"HOME", "/Me"}}, complaints);
  EXPECT_EQ(parsed.tier, Tier::Auto);
  EXPECT_EQ(parsed.threads, 0);
  EXPECT_EQ(parsed.cacheFolder, "/Me/.cache/swivel");
  ASSERT_EQ(complaints.size(), 2U);
  EXPECT_NE(complaints[1].find("auto, interpret, baseline, compile"), std::string::npos);
}

TEST(Settings, ReadRangesPixelsAndSeconds) {
  std::vector<std::string> complaints;
  const Settings parsed = parse({{"SWIVEL_DUMP_COMMANDS", "5-"},
                                 {"SWIVEL_DUMP_DRAWS", "7"},
                                 {"SWIVEL_TRACE_PASSES", "2 - 3"},
                                 {"SWIVEL_TRACE_PIXEL", "10, 0"},
                                 {"SWIVEL_TIMEOUT", "0.5"}},
                                complaints);
  EXPECT_TRUE(complaints.empty());
  for (const int number : {1, 2, 3, 4, 5, 7, 8, 1000000}) {
    EXPECT_EQ(parsed.dumpCommands.contains(number), number >= 5);
    EXPECT_EQ(parsed.dumpDraws.value_or(NumberRange()).contains(number), number == 7);
    EXPECT_EQ(parsed.tracePasses.contains(number), number == 2 || number == 3);
  }
  EXPECT_EQ(parsed.tracePixel.value_or(TracedPixel()).x, 10);
  EXPECT_EQ(parsed.timeout, 0.5);

  parse({{"SWIVEL_DUMP_COMMANDS", "9-5"},
         {"SWIVEL_DUMP_DRAWS", "0"},
         {"SWIVEL_TRACE_PIXEL", "10"},
         {"SWIVEL_TIMEOUT", "nan"}},
        complaints);
  EXPECT_EQ(complaints.size(), 4U);
}

TEST(ParallelFor, RunsEachIndexOnceRoundingToNearest) {
  std::vector<std::atomic<int>> runs(1000);
  const volatile float tiny = 0x1p-30F;
  std::fesetround(FE_UPWARD);
  parallelFor(runs.size(),
              [&](size_t index, int worker) { runs[index] += worker < workerCount() && 1.0F + tiny == 1.0F; });
  const bool restored = 1.0F + tiny > 1.0F;
  std::fesetround(FE_TONEAREST);
  EXPECT_TRUE(restored);
  for (const auto& count : runs) ASSERT_EQ(count, 1);
}

TEST(ParallelFor, InRunsTakesEachIndexOnce) {
  for (const size_t count : {0, 1, 2, 7, 1001}) {
    std::vector<std::atomic<int>> runs(count);
    parallelForRuns(count, [&](size_t index, int worker) { runs.at(index) += worker < workerCount(); });
    for (const auto& times : runs) ASSERT_EQ(times, 1) << "of " << count;
  }
}

TEST(ParallelFor, ThrowsADeferredFailureOnce) {
  const auto failAtTheEnd = [](size_t index, int) {
    try {
      if (index == 99) throw std::range_error("deferred");
    } catch (const std::range_error&) {
      deferFailure();
    }
  };
  EXPECT_THROW(parallelFor(100, failAtTheEnd), std::range_error);
  EXPECT_NO_THROW(parallelFor(99, failAtTheEnd));
}

}  // namespace
}  // namespace swivel
