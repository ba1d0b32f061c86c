#include "base/target.hpp"

#include <gtest/gtest.h>

#include <set>

#include "base/text_file.hpp"

namespace swivel {
namespace {

TEST(Target, EachLevelHasItsOwnRow) {
  for (const Target& target : kTargets) EXPECT_EQ(&targetOf(target.isa), &target);
  EXPECT_EQ(activeTarget().isa, activeIsa());
}

TEST(Target, NarrowingKeepsTheCachesAndNeverWidens) {
  Target widest = targetOf(kHighestIsa);
  widest.caches.level2Bytes = 12345;
  for (const Target& target : kTargets) {
    EXPECT_EQ(widest.narrowedTo(target.vectorBytes).isa, target.isa);
    EXPECT_EQ(widest.narrowedTo(target.vectorBytes).caches.level2Bytes, 12345U);
    EXPECT_EQ(target.narrowedTo(64).isa, target.isa);
  }
  EXPECT_EQ(widest.narrowedTo(1).isa, Isa{});
}

// Cores may differ, so any core's size will do.
TEST(Target, CacheSizesAreThoseThatLinuxReports) {
  std::set<size_t> sizes[4];
  for (int cpu = 0; cpu < 1024; ++cpu) {
    for (int index = 0; index < 4; ++index) {
      const std::string folder =
          "/sys/devices/system/cpu/cpu" + std::to_string(cpu) + "/cache/index" + std::to_string(index);
      const uint64_t level = leadingNumber(readTextFile(folder + "/level")).value_or(0);
      if (level == 2 || level == 3)
        sizes[level].insert(leadingNumber(readTextFile(folder + "/size")).value_or(0) << 10);
    }
  }
  if (sizes[2].empty() || sizes[3].empty()) GTEST_SKIP() << "Linux does not list both caches";
  EXPECT_TRUE(sizes[2].contains(activeTarget().caches.level2Bytes));
  EXPECT_TRUE(sizes[3].contains(activeTarget().caches.lastLevelBytes));
}

}  // namespace
}  // namespace swivel
