// Seeded programs that keep more values of every type alive than a CPU has registers, across branches, loops, calls and
// yields. The interpreter, which has a place for every value, says what they must give.
#include <algorithm>

#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kInputWords = 256;
constexpr uint32_t kMostResults = 2048;

void doNothing(uint64_t, uint64_t, uint64_t) {}

// Some values to choose from, and variables that carry values out of branches and round loops.
template <typename V>
struct Pool {
  std::vector<V> values;
  std::vector<Variable<V>> variables;
};

class Generator {
 public:
  explicit Generator(uint32_t seed) : random_(seed), crowd_(4 + seed % 5 * 6) {}

  void build() {
    fill(integers_, [&] { return input(below(2)); });
    fill(floats_, [&] { return convert<Float>(input(below(4)) & 1023U); });
    fill(wides_, [&] { return convert<ULong>(input(below(2))) * 0x100000003UL; });
    fill(bools_, [&] { return (input(below(3)) & 2U) == 0U; });
    body(0, 40);
    forEachPool([&](auto& pool) {
      for (const auto& value : pool.values) keep(value);
      for (const auto& variable : pool.variables) keep(variable.get());
    });
  }

 private:
  uint32_t below(size_t limit) { return random_() % limit; }

  UInt input(bool varying) {
    const uint64_t word = below(kInputWords - kLanes);
    return load<UInt>({parameter(0), varying ? laneIndex() * 4U : UInt(0U), 4 * word});
  }

  Address secondRow() { return parameter(0) + convert<ULong>(input(false) & 252U); }

  template <typename V, typename Make>
  void fill(Pool<V>& pool, Make make) {
    for (uint32_t i = 0; i < crowd_; ++i) pool.values.push_back(make());
    for (uint32_t i = 0; i < crowd_ / 2; ++i) pool.variables.emplace_back(make());
  }

  template <typename Visit>
  void forEachPool(Visit visit) {
    visit(integers_);
    visit(floats_);
    visit(wides_);
    visit(bools_);
  }

  template <typename V>
  V pick(const Pool<V>& pool) {
    return below(3) ? pool.values[below(pool.values.size())] : pool.variables[below(pool.variables.size())].get();
  }

  template <typename V>
  void keep(V value) {
    const Pointer at{parameter(1), laneIndex() * 8U, uint64_t{results_++ % kMostResults} * kLanes * 8};
    if constexpr (V::kType == Type::Bool) {
      store(at, convert<UInt>(value));
    } else {
      store(at, value);
    }
  }

  UInt make(const Pool<UInt>& pool) {
    const UInt a = pick(pool);
    const UInt b = pick(pool);
    constexpr Op kOps[] = {Op::Add, Op::Sub, Op::Mul, Op::Xor, Op::MinS, Op::ShiftRightU, Op::RemU, Op::MulHighS};
    switch (below(15)) {
      case 0: return ballot(pick(bools_) & activeMask());
      case 1: return convert<UInt>(pick(wides_) >> 7UL);
      case 2: return as<UInt>(pick(floats_));
      // The compilers call the interpreter for a 64-bit division.
      case 3: return UInt::of(Op::BitReverse, convert<UInt>(pick(wides_) / convert<ULong>(a)));
      case 4: return load<UInt>({parameter(0), (a & 127U) * 4U}) + load<UInt>({parameter(0), (a & 127U) * 4U, 12});
      case 5: return load<UInt>({parameter(0), (a & 127U) * 4U}) ^ load<UInt>({secondRow(), (a & 127U) * 4U});
      case 6: return ballot(laneBit(a));
      case 7: return shuffle(input(true) ^ input(false), UInt(below(kLanes))) + a;
      default: return UInt::of(kOps[below(std::size(kOps))], a, b);
    }
  }
  // Most stay finite, since a NaN would hide where it came from.
  Float make(const Pool<Float>& pool) {
    const Float a = pick(pool);
    const Float b = pick(pool);
    if (below(16) == 0) return sqrt(a) / (b - b);
    return below(3) ? clamp(fma(a, b, pick(pool)) * 0.001F, -999.0F, 999.0F) : (a - b) * 0.5F;
  }
  ULong make(const Pool<ULong>& pool) {
    const ULong a = pick(pool);
    return below(2) ? a * pick(pool) + 1UL : a ^ convert<ULong>(pick(integers_));
  }
  Bool make(const Pool<Bool>& pool) {
    const Bool a = pick(pool);
    const UInt integer = pick(integers_);
    const Float real = pick(floats_);
    switch (below(4)) {
      case 0: return a & (integer < pick(integers_));
      case 1: return a ^ (real < pick(floats_));
      case 2: return (integer & 1U) == 0U;
      default: return (!a) | pick(pool);
    }
  }

  template <typename V>
  void statement(Pool<V>& pool) {
    V value = below(4) ? make(pool) : pick(pool);
    if (below(4) == 0) {
      const V other = pick(pool);
      value = select(pick(bools_), value, other);
    }
    below(2) ? pool.values.push_back(value) : pool.variables[below(pool.variables.size())].set(value);
  }

  // What a region defines is forgotten at its end.
  void region(int depth) {
    std::vector<size_t> sizes;
    forEachPool([&](auto& pool) { sizes.push_back(pool.values.size()); });
    body(depth + 1, below(12));
    forEachPool([&, size = sizes.begin()](auto& pool) mutable { pool.values.resize(*size++); });
  }

  void loopWithExits(int depth) {
    const Variable<UInt> left(below(2) ? pick(integers_) & 3U : input(false) & 3U);
    loop([&](Exit exit) {
      region(depth);
      exit.takeIf(left.get() == 0U);
      left.set(left.get() - 1U);
      if (below(2)) exit.takeIf(pick(bools_));
      region(depth);
    });
  }

  void body(int depth, uint32_t statements) {
    const auto inner = [&] { region(depth); };
    for (uint32_t i = 0; i < statements; ++i) {
      switch (below(depth < 3 ? 16 : 13)) {
        case 0: keep(pick(integers_)); break;
        case 1:
          if (below(6) == 0) call(parameter(2), 0UL, 0UL, 0UL);
          if (below(6) == 0) Builder::current().emit(Op::Yield, Type::Void);
          break;
        case 13: ifThen(pick(bools_), inner); break;
        case 14: (below(2) ? ifElse : ifLikely)(pick(bools_), inner, inner); break;
        case 15: loopWithExits(depth); break;
        default:
          forEachPool([&](auto& pool) {
            if (below(2)) statement(pool);
          });
      }
    }
  }

  std::mt19937 random_;
  uint32_t crowd_;
  uint32_t results_ = 0;
  Pool<UInt> integers_;
  Pool<Float> floats_;
  Pool<ULong> wides_;
  Pool<Bool> bools_;
};

void compareWithInterpreter(Tier tier, uint32_t seeds) {
  for (uint32_t seed = 0; seed < seeds; ++seed) {
    std::array<uint32_t, kInputWords> inputs{};
    std::generate(inputs.begin(), inputs.end(), std::mt19937(seed));
    const Program program = programOf([&] { Generator(seed).build(); });
    const auto resultsOn = [&](Tier chosen) {
      std::vector<uint64_t> results(size_t{kMostResults} * kLanes);
      runInSteps(*routineOf(program, chosen), {argument(inputs.data()), argument(results.data()), argument(doNothing)});
      return results;
    };
    ASSERT_TRUE(resultsOn(tier) == resultsOn(Tier::Interpret)) << "seed " << seed;
  }
}

TEST(CrowdedPrograms, AssembleAsTheyAreInterpreted) {
  if (!hasBaseline()) GTEST_SKIP() << "this CPU level has no baseline tier";
  compareWithInterpreter(Tier::Baseline, 200);
}
TEST(CrowdedPrograms, CompileAsTheyAreInterpreted) { compareWithInterpreter(Tier::Compile, 5); }

}  // namespace
}  // namespace swivel::ir
