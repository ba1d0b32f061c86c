// A short, seeded run of each fuzz target, which needs no libFuzzer.
#include <gtest/gtest.h>

#include "tests/robustness/fuzz/targets/targets.hpp"

namespace swivel::fuzz {
namespace {

std::string withOneByteChanged(std::string_view input, std::mt19937& random) {
  std::string changed(input);
  changed.at(random() % changed.size()) = char(random());
  return changed;
}

class Replay : public testing::TestWithParam<Target> {};

TEST_P(Replay, SeedsAreAcceptedAndTheirMutationsAreHarmless) {
  constexpr int kMutations = 40;
  const Target& target = GetParam();
  const std::vector<std::string> seeds = target.seeds();
  ASSERT_FALSE(seeds.empty());
  std::mt19937 random(1);
  for (size_t index = 0; index < seeds.size(); ++index) {
    std::string input = seeds[index];
    ASSERT_TRUE(target.run(input)) << "seed " << index;
    for (int round = 0; round < kMutations; ++round) {
      const std::string mutation = (target.mutate ? target.mutate : withOneByteChanged)(input, random);
      EXPECT_NO_THROW(input = target.run(mutation) ? mutation : input) << "seed " << index << ", round " << round;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Targets, Replay, testing::ValuesIn(allTargets()),
                         [](const auto& each) { return std::string(each.param.name); });

}  // namespace
}  // namespace swivel::fuzz
