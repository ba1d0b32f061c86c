// Seeded expressions over a few values, of the kinds that compilers merge into single instructions. The interpreter,
// which merges nothing, says what they must give.
#include <algorithm>

#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr Op kComparisons[] = {Op::Equal, Op::NotEqual, Op::LessS, Op::LessU, Op::LessEqualS, Op::LessEqualU};
constexpr Op kPairOps[] = {Op::PairAdd, Op::PairSub, Op::PairSubSaturateU, Op::PairMul, Op::PairMulHighU};

constexpr uint32_t kInputs = 4;
constexpr uint32_t kExpressions = 24;

class Expressions {
 public:
  explicit Expressions(uint32_t seed) : random_(seed), uniformPercent_(seed % 3 * 45) {}

  void build() {
    for (uint32_t i = 0; i < kExpressions; ++i) {
      // Storing first makes each expression load its own inputs, which then have few other uses.
      const Pointer result{parameter(1), laneIndex() * 8U, uint64_t{i} * kLanes * 8};
      store(result, ULong(0UL));
      const int depth = 2 + int(below(2));
      below(4) ? store(result, convert<ULong>(chosen<UInt>(depth))) : store(result, chosen<ULong>(depth));
    }
  }

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }

  template <typename V>
  V leaf() {
    using T = typename V::Scalar;
    constexpr T kConstants[] = {0, 1, 8, 31, 0xff, 0xff00, 0x00ff00ff, 0x80000000, T(-1), T(~0xffU), T(~0xff00U)};
    const uint32_t kind = below(100) < uniformPercent_ ? 2 : below(8);
    if (kind < 2) return kConstants[below(std::size(kConstants))];
    const UInt offset = kind == 2 ? UInt(0U) : laneIndex() * uint32_t{sizeof(T)};
    const auto bytes = uint8_t(kind == 2 || below(8) == 0 ? sizeof(T) >> below(3) : sizeof(T));
    return load<V>({parameter(0), offset, uint64_t{below(kInputs)} * kLanes * 8}, Memory::Mutable, true, bytes);
  }

  Bool condition(int depth) {
    if (depth > 0 && below(3) == 0) {
      const Bool a = condition(depth - 1);
      const Bool b = condition(depth - 1);
      return Bool::of(kLogicOps[below(3)], below(2) ? a : !a, b);
    }
    const UInt a = number<UInt>(depth - 1);
    if (below(5) == 0) return laneBit(a);
    return Bool::of(kComparisons[below(6)], a, leaf<UInt>());
  }

  // Often a change to a value in only some lanes, which becomes a masked instruction.
  template <typename V>
  V chosen(int depth) {
    const V old = leaf<V>();
    const V bits = leaf<V>();
    const V other = number<V>(depth - 2);
    const V changes[] = {(old & bits) | (other & ~bits), old ^ ((old ^ other) & bits),
                         (old & ~bits) ^ (other & bits), (old | bits) & (other | ~bits),
                         (other & bits) + (old & ~bits), logic(logic(old, bits), other),
                         logic(old, logic(bits, other)), number<V>(depth)};
    const V changed = changes[below(std::size(changes))];
    const Bool where = condition(1);
    const V rest = below(2) ? old : below(2) ? other : leaf<V>();
    using Real = std::conditional_t<V::kType == Type::I32, Float, Double>;
    if (below(4) == 0) return as<V>(select(where, as<Real>(changed), as<Real>(rest)));
    if (below(6) == 0) return logic(rest, select(where, logic(changed, rest), V(0)));
    return below(2) ? select(where, changed, rest) : select(where, rest, changed);
  }

  template <typename V>
  V logic(V a, V b) {
    return V::of(kLogicOps[below(3)], below(4) ? a : ~a, b);
  }

  template <typename V>
  V number(int depth) {
    if (depth <= 0) return leaf<V>();
    const V a = number<V>(depth - 1);
    const V b = number<V>(depth - 1 - int(below(2)));
    constexpr Op kOps[] = {Op::Add,  Op::Sub,  Op::Mul,       Op::MinS,        Op::MinU,
                           Op::MaxS, Op::MaxU, Op::ShiftLeft, Op::ShiftRightS, Op::ShiftRightU};
    switch (below(9)) {
      case 8: return logic(convert<V>(ballot(condition(depth - 1))), a);
      case 0: return select(condition(depth - 1), a, b);
      case 1: return permute(a, [mask = below(kLanes)](uint32_t lane) { return lane ^ mask; });
      case 2: return sizeof(typename V::Scalar) == 8 ? a - b : V::of(kPairOps[below(5)], a, b);
      case 3:
      case 4: return logic(a, b);
      default: return V::of(kOps[below(std::size(kOps))], a, b);
    }
  }

  std::mt19937 random_;
  uint32_t uniformPercent_;
};

void compareWithInterpreter(Tier tier, uint32_t seeds) {
  for (uint32_t seed = 0; seed < seeds; ++seed) {
    std::array<uint64_t, kInputs * kLanes> inputs{};
    std::mt19937_64 random(seed);
    for (uint64_t& input : inputs) input = random() % 4 ? random() : random() & 0x100000001;
    const Program program = programOf([&] { Expressions(seed).build(); });
    uint64_t expected[kExpressions][kLanes];
    uint64_t actual[kExpressions][kLanes];
    routineOf(program, Tier::Interpret)->run({argument(inputs.data()), argument(expected)});
    routineOf(program, tier)->run({argument(inputs.data()), argument(actual)});
    for (uint32_t i = 0; i < kExpressions; ++i)
      ASSERT_TRUE(std::ranges::equal(expected[i], actual[i])) << "seed " << seed << " expression " << i;
  }
}

TEST(RandomExpressions, AssembleAsTheyAreInterpreted) {
  if (!hasBaseline()) GTEST_SKIP() << "this CPU level has no baseline tier";
  compareWithInterpreter(Tier::Baseline, 200);
}
TEST(RandomExpressions, CompileAsTheyAreInterpreted) { compareWithInterpreter(Tier::Compile, 30); }

}  // namespace
}  // namespace swivel::ir
