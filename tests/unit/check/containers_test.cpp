// The checker's containers, against a plain array with an element for each byte.
#include <gtest/gtest.h>

#include <random>

#include "check/footprint.hpp"

namespace swivel::check {
namespace {

constexpr Range kSpace{1000, 1000 + 20000};

Range randomRange(std::mt19937& random, size_t longest) {
  const uintptr_t begin = kSpace.begin + random() % kSpace.size();
  return kSpace.intersect({begin, begin + 1 + random() % longest});
}

template <typename T>
void fill(std::vector<T>& model, Range range, T value) {
  std::fill(model.begin() + ptrdiff_t(range.begin), model.begin() + ptrdiff_t(range.end), value);
}

TEST(RangeMap, HoldsWhatAnArrayWould) {
  std::mt19937 random(1);
  RangeMap<int> map;
  std::vector<int> model(kSpace.end);
  for (int step = 1; step < 600; ++step) {
    const Range range = randomRange(random, 700);
    if (step % 3 == 0) {
      map.update(range, [](Range, int& value) { ++value; });
      for (uintptr_t at = range.begin; at < range.end; ++at) ++model[at];
    } else {
      step % 3 == 1 ? map.assign(range, step) : map.erase(range);
      fill(model, range, step % 3 == 1 ? step : 0);
    }
  }
  for (uintptr_t at = 0; at < kSpace.end; ++at) ASSERT_EQ(map.find(at) ? *map.find(at) : 0, model[at]) << at;
}

TEST(Bitmap, FindsWhatASearchWould) {
  std::mt19937 random(2);
  Bitmap bitmap(kSpace);
  std::vector<char> model(kSpace.end);
  for (int step = 0; step < 2000; ++step) {
    const bool value = random() % 2;
    const Range changed = randomRange(random, 200), searched = randomRange(random, 500);
    bitmap.assign(changed, value);
    fill<char>(model, changed, value);
    const auto found = std::find(model.data() + searched.begin, model.data() + searched.end, value);
    ASSERT_EQ(bitmap.find(searched, value), uintptr_t(found - model.data()));
  }
}

// With few ranges the builder sorts, and with many it uses a bitmap.
TEST(Footprint, SharesRunsAsItsBytesDo) {
  std::mt19937 random(3);
  for (const int count : {1, 2, 40, 5000}) {
    FootprintBuilder builder(kSpace), other(kSpace);
    std::vector<char> model(kSpace.end);
    for (int step = 0; step < count; ++step) {
      const Range range = randomRange(random, 4);
      (step % 4 == 0 ? other : builder).add(range);
      fill<char>(model, range, true);
    }
    builder.absorb(other);
    const Footprint scattered = builder.finish();
    std::vector<char> listed(kSpace.end);
    scattered.forEachRun([&](Range run) { fill<char>(listed, run, true); });
    ASSERT_EQ(listed, model);

    const Footprint rows = Footprint::ofRows(kSpace.data(), 3, 50, kSpace.size() / 50);
    for (int step = 0; step < 200; ++step) {
      const Range range = randomRange(random, 2000);
      uintptr_t first = range.begin;
      while (first < range.end && !(model[first] && (first - kSpace.begin) % 50 < 3)) ++first;
      const Range common = rows.findCommonRun(scattered, range);
      ASSERT_EQ(common.empty() ? range.end : common.begin, first);
    }
  }
}

}  // namespace
}  // namespace swivel::check
