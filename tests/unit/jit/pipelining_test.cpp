#include "ir/pipelining.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "ir/passes.hpp"
#include "ir/quads.hpp"
#include "tests/unit/jit/support.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kMostIterations = 20;
constexpr uint32_t kVectorBytes = 4 * kLanes;

// Builds a loop of long chains, in which values of every kind are used long after they are made. Each iteration ends
// by updating a total that the next one reads.
class RandomLoop {
 public:
  RandomLoop(uint32_t seed, bool marked) : random_(seed) {
    const Address scratch = allocate(kVectorBytes);
    repeat(loadInvariant<UInt>({parameter(2)}), [&](UInt index) {
      const Pointer input{parameter(0), index * kVectorBytes};
      words_ = {load<UInt>(input + laneIndex() * 4U), loadInvariant<UInt>(input), load<UInt>(input + size_t{4})};
      masks_ = {laneBit(words_[1]), words_[2] < words_[1]};
      longs_ = {convert<ULong>(words_[0]) << uint64_t{20}, convert<ULong>(words_[2]) << uint64_t{7}};
      for (int step = 0; step < 60; ++step) words_.push_back(next(scratch, step > 40) * 0x9e3779b1U + words_.back());
      if (marked) endRunAhead();
      const Pointer total{parameter(1), laneIndex() * 4U};
      store(total, load<UInt>(total) * 31U + (words_.back() ^ pick(words_) ^ index));
    });
  }

 private:
  template <typename V>
  V pick(const std::vector<V>& values) {
    return values[random_() % 3 == 0 ? random_() % values.size() : values.size() - 1];
  }

  UInt next(Address scratch, bool mayStore) {
    const UInt a = pick(words_);
    const UInt b = pick(words_);
    switch (random_() % 12) {
      case 0: masks_.push_back((a & 256U) == 0U); return b;
      case 1: return select(pick(masks_), a, ~b);
      case 2: longs_.push_back(pick(longs_) + convert<ULong>(a)); return b;
      case 3: return convert<UInt>(pick(longs_) >> uint64_t{9});
      case 4: return shuffle(a, uint32_t(random_() % kLanes));
      case 5: return as<UInt>(as<Float>(a) * as<Float>(b));
      case 6: return branch(a, b);
      case 7: return innerLoop(a, b);
      case 8: masks_.push_back(shuffle(a, 3U) < ballot(pick(masks_)) << 16U); return b;
      case 9: return lookUp(a, b);
      case 10: return lookUp(firstOfQuad(a), b);
      default:
        if (!mayStore) return a ^ b;
        return throughMemory({scratch, laneIndex() * 4U}, a);
    }
  }

  // Gives what was last stored there, if anything was.
  UInt throughMemory(Pointer place, UInt value) {
    const UInt old = std::exchange(hasStored_, true) ? load<UInt>(place) : 0U;
    store(place, value);
    return old;
  }

  UInt branch(UInt a, UInt b) {
    const Variable<UInt> result(a);
    ifThen(pick(masks_), [&] { result.set(b / (a | 1U)); });
    return result.get();
  }

  // Both sides of a branch use offsets that may have been made stages earlier.
  UInt lookUp(UInt a, UInt b) {
    const UInt offset = std::exchange(offset_, a % kMostIterations * kVectorBytes);
    const Pointer row{parameter(0), offset};
    const Variable<UInt> result(a);
    ifElse(
        shuffle(b, 0U) % 4U != 0U,
        [&] { result.set(load<UInt>(row) + load<UInt>(row + size_t{4}) * shuffle(offset, 5U)); },
        [&] { result.set(offset ^ b); });
    return result.get() + offset;
  }

  static UInt innerLoop(UInt a, UInt b) {
    const Variable<UInt> result(a);
    repeat(b >> 30U, [&](UInt index) { result.set(result.get() * 3U + index); });
    return result.get();
  }

  std::mt19937 random_;
  UInt offset_ = 0U;
  bool hasStored_ = false;
  std::vector<UInt> words_;
  std::vector<Bool> masks_;
  std::vector<ULong> longs_;
};

std::array<uint32_t, kLanes> totalAfter(const jit::Routine& routine, uint32_t count) {
  std::vector<uint32_t> input(size_t{kMostIterations} * kLanes);
  std::ranges::generate(input, std::mt19937(1));
  std::array<uint32_t, kLanes> total{};
  routine.run({argument(input.data()), argument(total.data()), argument(&count)});
  return total;
}

TEST(Pipelining, GivesWhatTheWholeLoopDoes) {
  int withStages = 0;
  for (uint32_t seed = 0; seed < 40; ++seed) {
    const Program whole = programOf([&] { RandomLoop(seed, false); });
    const Program marked = programOf([&] { RandomLoop(seed, true); });
    withStages += lower(marked).frameBytes > lower(whole).frameBytes ? 1 : 0;
    const jit::RoutinePtr reference = routineOf(whole, Tier::Interpret);
    for (const Tier tier : kTiers) {
      if (tier == Tier::Compile && seed >= 3) continue;
      const jit::RoutinePtr pipelined = routineOf(marked, tier);
      for (const uint32_t count : {0U, 1U, 2U, 7U, 9U, kMostIterations})
        ASSERT_EQ(totalAfter(*pipelined, count), totalAfter(*reference, count)) << "seed " << seed << ", " << count;
    }
  }
  EXPECT_GE(withStages, 30);
}

TEST(Pipelining, LeavesALoopThatCarriesAVariable) {
  const Program lowered = lower(programOf([] {
    const Variable<Float> carried(2.0F);
    repeat(loadInvariant<UInt>({parameter(2)}), [&](UInt) {
      carried.set(sqrt(sqrt(sqrt(sqrt(carried.get())))));
      endRunAhead();
      store({parameter(1)}, carried.get());
    });
  }));
  EXPECT_EQ(lowered.frameBytes, 0U);
  EXPECT_EQ(std::ranges::count(lowered.instructions, Op::Fence, &Instruction::op), 0);
}

}  // namespace
}  // namespace swivel::ir
