// Accesses give the interpreter's bytes, whether or not their offsets are as predicted.
#include "jit/lane_patterns.hpp"

#include <algorithm>
#include <functional>

#include "ir/passes.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

// An element's index, from a uniform start and pitch.
using Indexing = std::function<UInt(UInt start, UInt pitch)>;

UInt inRows(UInt start, UInt pitch, uint32_t width) {
  return min(start + laneIndex() % width, 40U) + (start + laneIndex() / width) * pitch;
}

// As a fragment shader finds its pixel: the lanes are in quads, and the coordinates are floats.
UInt inQuads(UInt start, UInt pitch) {
  const auto pixel = [&](UInt lane) {
    const Float center = convert<Float>(as<Int>((lane & 1U) | (lane >> 1U & 2U))) + 0.5F;
    return as<UInt>(convert<Int>(center + convert<Float>(as<Int>(start))));
  };
  return pixel(laneIndex()) + pixel(laneIndex() >> 1U) * pitch;
}

const Indexing kIndexings[] = {inQuads,
                               [](UInt start, UInt pitch) { return inRows(start, pitch, 8); },
                               [](UInt start, UInt pitch) { return inRows(start, pitch, 4); },
                               [](UInt start, UInt) { return (start + laneIndex()) / 4U * 5U; },
                               [](UInt start, UInt) { return (start + laneIndex()) % 2U * 17U + start; },
                               [](UInt start, UInt) { return start - laneIndex() / 2U; },
                               [](UInt start, UInt) { return (start + laneIndex()) * 3U; }};

struct Shape {
  uint8_t bytes;
  uint32_t count;
};
constexpr Shape kShapes[] = {{1, 1}, {2, 1}, {4, 1}, {4, 2}, {4, 3}, {4, 4}, {4, 8}};
constexpr uint32_t kElements = 1024;
constexpr uint32_t kRoom = kElements * 32;

// Copies elements of each shape to a place of its own.
Program copying(const Indexing& indexing) {
  return programOf([&] {
    const UInt index = indexing(convert<UInt>(parameter(2)), convert<UInt>(parameter(3)));
    Pointer to{parameter(1)};
    for (const auto [bytes, count] : kShapes) {
      const UInt offset = index * (bytes * count);
      std::vector<UInt> words;
      for (size_t word = 0; word < count; ++word)
        words.push_back(load<UInt>({parameter(0), offset, 4 * word}, Memory::Mutable, index < kElements, bytes));
      for (size_t word = 0; word < count; ++word)
        store(to + offset + 4 * word, words[word] + laneIndex(), index < kElements, bytes);
      to = to + size_t{kRoom};
    }
  });
}

TEST(LanePatterns, AccessesAreRightWhetherOrNotPredicted) {
  std::vector<uint32_t> source(kRoom / 4);
  std::ranges::generate(source, std::mt19937(3));
  for (const Indexing& indexing : kIndexings) {
    const Program program = copying(indexing);
    const jit::Plan plan(lower(program));
    const jit::LanePatterns patterns(plan);
    for (Id id = 0; id < plan.size(); ++id)
      EXPECT_EQ(patterns.ofAccess(id) != nullptr, accessesMemory(plan.at(id).op)) << &indexing - kIndexings;

    const jit::RoutinePtr routines[] = {routineOf(program, Tier::Interpret), routineOf(program, Tier::Compile)};
    for (const uint32_t start : {0U, 1U, 3U, 16U, 38U, 330U, 1020U, ~2U}) {
      for (const uint32_t pitch : {0, 2, 50}) {
        std::vector<std::vector<uint8_t>> results(2, std::vector<uint8_t>(std::size(kShapes) * kRoom));
        for (const size_t tier : {0, 1})
          routines[tier]->run({argument(source.data()), argument(results[tier].data()), start, pitch});
        EXPECT_TRUE(results[0] == results[1]) << &indexing - kIndexings << " " << start << " " << pitch;
      }
    }
  }
}

TEST(LanePatterns, OffsetsFromDataAreNotPredicted) {
  const jit::Plan plan(lower(programOf([] {
    const UInt index = load<UInt>({parameter(0), laneIndex() * 4U});
    store({parameter(1), index * 4U}, index);
  })));
  const jit::LanePatterns patterns(plan);
  for (Id id = 0; id < plan.size(); ++id) EXPECT_EQ(patterns.ofAccess(id), nullptr);
}

}  // namespace
}  // namespace swivel::ir
