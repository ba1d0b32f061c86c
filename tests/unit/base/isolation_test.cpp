// One thread's parallel loop never waits for another's.
#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "base/parallel.hpp"

namespace swivel {
namespace {

// Every index of each loop waits until all the later loops have ended. So the pool's threads are all held, and the
// loops have tasks left that another caller could pick up.
TEST(ParallelFor, EndsWhileEarlierLoopsHoldEveryThread) {
  constexpr int kLoops = 12;
  // Only a deadlock takes this long.
  const auto giveUp = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  std::atomic<bool> deadlocked = false;
  const auto await = [&](const auto& condition) {
    while (!condition() && !deadlocked) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      deadlocked = deadlocked || std::chrono::steady_clock::now() > giveUp;
    }
  };
  std::atomic<int> firstEnded = kLoops;
  std::vector<std::atomic<int>> begun(kLoops);
  const size_t count = 3 * size_t(workerCount());
  {
    std::vector<std::jthread> callers;
    for (int loop = 0; loop < kLoops; ++loop) {
      callers.emplace_back([&, loop] {
        (loop % 2 == 0 ? parallelFor : parallelForRuns)(count, [&](size_t, int) {
          ++begun[loop];
          await([&] { return firstEnded <= loop + 1; });
        });
        firstEnded = loop;
      });
      await([&] { return begun[loop] > 0; });
    }
  }
  EXPECT_FALSE(deadlocked);
  for (const auto& indices : begun) EXPECT_EQ(indices, count);
}

}  // namespace
}  // namespace swivel
