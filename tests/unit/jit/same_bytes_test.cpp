// What CPUs and compilers leave open, and lane IR does not: the bits of a NaN, and the lane that wins a word.
#include <algorithm>

#include "ir/passes.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr Op kUnaryOps[] = {Op::FNeg, Op::FAbs,  Op::Sqrt,      Op::Floor,
                            Op::Ceil, Op::Trunc, Op::RoundEven, Op::Canonicalize};

constexpr uint32_t kInputs = 8;
constexpr uint32_t kResults = 40;
using Words = std::vector<uint32_t>;

// Floats, halves and plain data pass through selects, shuffles, branches and loops, as floats and as integers.
class NanTraffic {
 public:
  // An eager program looks at the bits of every result at once, so that no NaN is left to be replaced later.
  NanTraffic(uint32_t seed, bool eager) : random_(seed), eager_(eager) {}

  void build() {
    for (const auto& word : words_) word.set(input());
    for (const auto& number : numbers_) number.set(as<Float>(input()));
    for (int i = 0; i < 8; ++i) statement(2);
    for (const auto& word : words_) output(word.get());
    for (const auto& number : numbers_) output(as<UInt>(number.get()));
  }

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }
  UInt input() {
    const UInt offset = below(4) != 0 ? laneIndex() * 4U : 0U;
    return load<UInt>({parameter(0), offset, uint64_t{below(kInputs)} * kLanes * 4});
  }
  void output(UInt bits) { store({parameter(1), laneIndex() * 4U, results_++ % kResults * kLanes * 4}, bits); }
  Bool condition() { return (input() >> below(32) & 1U) != 0U; }
  UInt settled(UInt bits) const { return eager_ ? bits ^ convert<UInt>(parameter(2)) : bits; }
  Float settled(Float number) const { return as<Float>(settled(as<UInt>(number))); }

  template <typename V>
  V moved(V a, V b) {
    const uint32_t mask = below(kLanes);
    if (below(4) != 0) return select(condition(), a, b);
    // What other lanes hold is unspecified, and may differ between the two programs.
    const V active = select(activeMask(), a, V(0));
    return below(2) != 0 ? shuffle(active, input()) : permute(active, [=](uint32_t lane) { return lane ^ mask; });
  }

  Float number(int depth) {
    constexpr uint32_t kConstants[] = {0, 0x80000000, 0x3f800000, 0x40007e01, 0x7f800000, 0xffc00123};
    if (depth == 0) return below(4) != 0 ? numbers_[below(3)].get() : Float(std::bit_cast<float>(kConstants[below(6)]));
    const Float a = number(depth - 1);
    const Float b = number(int(below(depth)));
    switch (below(8)) {
      case 0:
      case 1: return settled(Float::of(std::array{Op::FAdd, Op::FMul, Op::FDiv, Op::FMin, Op::FMax}[below(5)], a, b));
      case 2: return settled(Float::of(kUnaryOps[below(8)], a));
      case 3: return as<Float>(word(depth - 1));
      case 4: return settled(halfToFloat(word(depth - 1)));
      default: return moved(a, b);
    }
  }

  UInt word(int depth) {
    if (depth == 0) return below(4) != 0 ? words_[below(3)].get() : input();
    const UInt a = word(depth - 1);
    switch (below(4)) {
      case 0: return as<UInt>(number(depth - 1));
      case 1: return settled(floatToHalf(number(depth - 1)));
      default: return moved(a, word(depth - 1));
    }
  }

  void statement(int depth) {
    const auto body = [&] {
      for (uint32_t left = 1 + below(3); left != 0; --left) statement(depth - 1);
    };
    const uint32_t target = below(3);
    switch (below(depth > 0 ? 6 : 4)) {
      case 0: return words_[target].set(word(int(below(4))));
      case 1:
      case 2: return numbers_[target].set(number(int(below(4))));
      case 3: return output(word(2));
      case 4: return ifElse(condition(), body, body);
      default: return repeat(input() & 3U, [&](UInt) { body(); });
    }
  }

  std::mt19937 random_;
  bool eager_;
  std::array<Variable<UInt>, 3> words_;
  std::array<Variable<Float>, 3> numbers_;
  uint64_t results_ = 0;
};

Words resultsOf(const Program& program, Tier tier, const Words& inputs) {
  Words results(kResults * kLanes);
  routineOf(program, tier)->run({argument(inputs.data()), argument(results.data()), 0});
  return results;
}

TEST(SameBytes, NansThatAreReplacedLateEqualThoseReplacedAtOnce) {
  constexpr uint32_t kSpecial[] = {0, 0x7f800000, 0xff800000, 0xffc00000, 0x7f812345, 0xffe5fe01, 0xfe03, 0x7d00};
  for (uint32_t seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    Words inputs(kInputs * kLanes);
    for (uint32_t& input : inputs) input = random() % 4 != 0 ? kSpecial[random() % std::size(kSpecial)] : random();
    const Words expected = resultsOf(programOf([&] { NanTraffic(seed, true).build(); }), Tier::Interpret, inputs);
    const Program late = programOf([&] { NanTraffic(seed, false).build(); });
    for (const Tier tier : kTiers) {
      if (tier == Tier::Compile && seed >= 30) continue;
      const Words actual = resultsOf(late, tier, inputs);
      for (size_t at = 0; at < actual.size(); ++at)
        EXPECT_EQ(actual[at], expected[at]) << "seed " << seed << " tier " << int(tier) << " word " << at;
    }
  }
}

TEST(SameBytes, ALoopOnLoadedDataTestsForNanOnlyAtItsStore) {
  const Program lowered = lower(programOf([] {
    const Pointer at{parameter(0), laneIndex() * 4U};
    const Variable<Float> value(load<Float>(at));
    repeat(convert<UInt>(parameter(1)), [&](UInt) { value.set(fma(value.get(), value.get(), 0.25F)); });
    store(at, value.get());
  }));
  const auto& all = lowered.instructions;
  EXPECT_EQ(std::ranges::count(all, Op::FNotEqual, &Instruction::op), 1);
  EXPECT_GT(std::ranges::find(all, Op::FNotEqual, &Instruction::op),
            std::ranges::find(all, Op::EndLoop, &Instruction::op));
}

TEST(SameBytes, StoresThatOverlapBetweenLanesHaveOneWinner) {
  for (uint32_t seed = 0; seed < 24; ++seed) {
    std::mt19937 random(seed);
    Words offsets(kLanes);
    for (uint32_t& offset : offsets) offset = random() % 12 * 4;
    const Program program = programOf([&] {
      for (uint64_t site = 0; site < 4; ++site) {
        const UInt loaded = load<UInt>({parameter(0), laneIndex() * 4U});
        const Pointer pointers[] = {{parameter(1), loaded},
                                    {parameter(1) + convert<ULong>(loaded)},
                                    {parameter(1), laneIndex() * 8U},
                                    {parameter(1), laneIndex() * 4U}};
        const Bool guard = random() % 2 != 0 ? Bool(true) : laneBit(UInt(random()));
        for (uint32_t i = 0; i < 6; ++i) {
          const Pointer to = pointers[site] + (site * 256 + random() % 8 * 4);
          const UInt value = laneIndex() + 100 * (i + 1);
          random() % 4 != 0 ? store(to, value, guard) : store(to, convert<ULong>(value) * 0x300000001UL, guard);
        }
      }
    });
    for (const Tier tier : {Tier::Baseline, Tier::Compile})
      ASSERT_EQ(resultsOf(program, tier, offsets), resultsOf(program, Tier::Interpret, offsets)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace swivel::ir
