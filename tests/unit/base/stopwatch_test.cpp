#include "base/stopwatch.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "base/parallel.hpp"

namespace swivel {
namespace {

TEST(Stopwatch, CountsOverlapsOnceAndGapsNotAtAll) {
  Stopwatch stopwatch;
  EXPECT_EQ(stopwatch.add(10, 20), 10U);
  EXPECT_EQ(stopwatch.add(10, 20), 10U);
  EXPECT_EQ(stopwatch.add(15, 25), 15U);
  EXPECT_EQ(stopwatch.add(100, 101), 16U);
}

TEST(Stopwatch, IsCurrentInParallelLoopsWithinItsScope) {
  const auto seenByLoop = [] {
    std::vector<Stopwatch*> seen(10000);
    parallelFor(seen.size(), [&](size_t index, int) { seen[index] = Stopwatch::current(); });
    seen.erase(std::unique(seen.begin(), seen.end()), seen.end());
    return seen;
  };
  Stopwatch stopwatch;
  {
    const Stopwatch::Scope timed(&stopwatch);
    EXPECT_EQ(seenByLoop(), std::vector{&stopwatch});
  }
  EXPECT_EQ(seenByLoop(), std::vector<Stopwatch*>{nullptr});
}

}  // namespace
}  // namespace swivel
