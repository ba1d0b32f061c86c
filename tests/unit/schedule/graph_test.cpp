#include "schedule/graph.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>
#include <stdexcept>
#include <thread>

#include "base/parallel.hpp"

namespace swivel::schedule {
namespace {

using namespace std::chrono_literals;

Footprint writing(std::span<const int> words) {
  Footprint footprint;
  footprint.writes.add(std::as_bytes(words));
  return footprint;
}

TEST(AddressSet, IsExactUntilItIsFullAndThenHoldsAtLeastWhatWasAdded) {
  std::minstd_rand random(1);
  const std::vector<std::byte> memory(600);
  for (int round = 0; round < 200; ++round) {
    AddressSet set;
    std::vector<bool> added(memory.size());
    const int count = round % 40;
    for (int index = 0; index < count; ++index) {
      const size_t size = random() % (index % 5 == 0 ? 60 : 6), start = random() % (memory.size() - size);
      set.add(std::span(memory).subspan(start, size));
      std::fill_n(added.begin() + start, size, true);
    }
    for (size_t byte = 0; byte < memory.size(); ++byte) {
      AddressSet one;
      one.add({&memory[byte], 1});
      ASSERT_EQ(set.overlaps(one), set.overlaps({&memory[byte], 1}));
      if (added[byte] || count < 16) {
        ASSERT_EQ(set.overlaps(one), added[byte]) << round << ", " << byte;
      }
    }
  }
}

// More tasks than the graph can hold, some with loops of their own, and reads by the thread that adds them.
std::vector<uint32_t> runRandomTasks(bool overlaps) {
  std::minstd_rand random(2);
  std::vector<uint32_t> words(4096);
  std::iota(words.begin(), words.end(), 0);
  std::vector<uint32_t> seen;
  Graph graph;
  graph.setOverlapping(overlaps);
  for (uint32_t task = 0; task < 5000; ++task) {
    const size_t size = 1 + random() % 64, half = words.size() / 2 - size;
    std::span from(&words[random() % half], size), to(&words[words.size() / 2 + random() % half], size);
    if (random() % 2 == 0) std::swap(from, to);
    const auto mix = [=](size_t index, int) { to[index] = 31 * to[index] + from[index] + task; };
    const auto run = [=] {
      if (task % 8 == 0) return parallelFor(size, mix);
      for (size_t index = 0; index < size; ++index) mix(index, 0);
    };
    Footprint footprint;
    footprint.reads.add(std::as_bytes(from));
    footprint.writes.add(std::as_bytes(to));
    graph.add({"mix", std::chrono::microseconds(random() % 20), run}, footprint);
    if (task % 97 != 0) continue;
    const uint32_t& word = words[random() % words.size()];
    graph.waitToRead(std::as_bytes(std::span(&word, 1)));
    seen.push_back(word);
  }
  graph.waitForAll();
  words.insert(words.end(), seen.begin(), seen.end());
  return words;
}

TEST(Graph, GivesTheResultOfRunningItsTasksInOrder) { EXPECT_EQ(runRandomTasks(true), runRandomTasks(false)); }

TEST(Graph, RunsTasksThatOnlyShareReadsAtTheSameTime) {
  if (workerCount() == 1) GTEST_SKIP() << "there is one thread";
  // Only a failure takes this long.
  const auto giveUp = std::chrono::steady_clock::now() + 60s;
  std::atomic<int> begun = 0;
  std::array<int, 3> words{};
  Graph graph;
  graph.setOverlapping(true);
  for (int& met : std::span(words).first(2)) {
    Footprint footprint = writing({&met, 1});
    footprint.reads.add(std::as_bytes(std::span(words).last(1)));
    const auto meet = [&, result = &met] {
      ++begun;
      while (begun < 2 && std::chrono::steady_clock::now() < giveUp) std::this_thread::yield();
      *result = begun;
    };
    graph.add({"meet", 1ms, meet}, footprint);
  }
  graph.waitForAll();
  EXPECT_EQ(words, (std::array{2, 2, 0}));
}

TEST(Graph, SkipsWhatFollowsAFailureAndThrowsItFromAWait) {
  int word = 0;
  Graph graph;
  graph.setOverlapping(true);
  const TaskId failing = graph.addPart({"fail", 1ms, [] { throw std::range_error("failed"); }}, {});
  graph.add({"follow", 1ms, [&] { word = 1; }}, {}, {&failing, 1});
  EXPECT_THROW(graph.waitForAll(), std::range_error);
  EXPECT_EQ(word, 0);
}

TEST(TaskLog, RecordsWhatEachSpanFollows) {
  const std::filesystem::path path = testing::TempDir() + "tasks-" + std::to_string(std::random_device()());
  int word = 0;
  Graph graph;
  graph.setOverlapping(true);
  TaskLog(path).submission([&] {
    graph.add({"loop", 1ms, [] { parallelFor(2, [](size_t, int) {}); }}, writing({&word, 1}));
    graph.add({"last", 1ms, [] {}}, writing({&word, 1}));
    graph.waitForAll();
  });
  std::vector<std::string> spans;
  std::ifstream file(path);
  for (std::string name, time, after; file >> name >> time && std::getline(file, after);) spans.push_back(name + after);
  std::filesystem::remove(path);
  EXPECT_EQ(spans, (std::vector<std::string>{"submission", "replay", "replay 0", "replay 1", "loop 0", "loop 3",
                                             "loop 3", "loop 3", "loop 5 6 4", "last 1 7", "replay 7 8 2"}));
}

}  // namespace
}  // namespace swivel::schedule
