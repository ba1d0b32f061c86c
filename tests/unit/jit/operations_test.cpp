// Every operation against the scalar model, with varying, uniform and constant operands, on every tier.

#include <algorithm>
#include <cmath>

#include "scalar_model.hpp"
#include "support.hpp"
#include "tests/support/float_mode.hpp"

namespace swivel::ir {
namespace {

using enum Type;
constexpr Type kBool = Type::Bool;

struct Case {
  Op op;
  Type result;
  std::vector<Type> operands;
  uint64_t immediate = 0;
};

// Each lanewise row of the table, with all the types that it allows. AnyNan has no one result to compare.
std::vector<Case> lanewiseCases() {
  constexpr Type kTypes[] = {Void, kBool, I32, I64, F32, F64};
  std::vector<Case> cases;
  for (size_t row = 0; row < kOpCount; ++row) {
    const auto op = Op(row);
    if (!isLanewise(op) || op == Op::AnyNan) continue;
    const uint64_t immediate = op == Op::ByteSwizzle ? 0x0002ff01 : 0;
    for (size_t choice = 0; choice < 6 * 6 * 6 * 6; ++choice) {
      const Type result = kTypes[choice % 6];
      const OperandTypes operands{kTypes[choice / 6 % 6], kTypes[choice / 36 % 6], kTypes[choice / 216]};
      if (acceptsTypes(op, result, operands))
        cases.push_back({op, result, {operands.begin(), std::ranges::find(operands, Void)}, immediate});
    }
    EXPECT_EQ(cases.back().op, op) << nameOf(op);
  }
  return cases;
}

// The first kSpecial are those that the builder has identities for.
constexpr size_t kSpecial = 6;
std::vector<uint64_t> edgesOf(Type type) {
  std::vector<uint64_t> edges;
  if (isFloat(type)) {
    // 0x1.001p0 squared lies halfway between two floats, so a tiny addend decides a fused result.
    for (const double value : {0.0,
                               1.0,
                               4.0,
                               0.5,
                               1.5,
                               2.5,
                               0.3,
                               65519.9,
                               65520.0,
                               0x1p-25,
                               0x1.8p-24,
                               0x1p-14,
                               0x1.001p0,
                               0x1p-80,
                               0x1p-149,
                               0x1p-1074,
                               0x1p127,
                               8388607.5,
                               0x1p31,
                               0x1p31 - 0.5,
                               0x1p52 - 0.5,
                               0x1p63,
                               double{INFINITY},
                               double{NAN}})
      for (const double both : {value, -value})
        edges.push_back(isWide(type) ? std::bit_cast<uint64_t>(both) : std::bit_cast<uint32_t>(float(both)));
    // A signalling NaN with a payload.
    edges.push_back(isWide(type) ? 0xfff1230000000001 : 0xff923001);
    return edges;
  }
  for (const uint64_t value : {0UL,          1UL,         ~0UL,         8UL,          7UL,
                               64UL,         31UL,        33UL,         ~6UL,         0x3ffUL,
                               0x7c00UL,     0xfe01UL,    0x80008000UL, 0x7fff7fffUL, 0x7fffffffUL,
                               0x80000000UL, 0x1000001UL, ~0UL >> 1,    1UL << 63,    0x8000008000000001UL})
    edges.push_back(value & allOnes(type));
  return edges;
}

constexpr uint32_t kRows = 4096;
using Row = std::array<uint64_t, 3>;

// Each pair of edge values, then random bits.
std::vector<Row> inputsOf(const Case& test) {
  std::mt19937_64 random(1);
  std::vector<Row> rows(kRows);
  for (size_t operand = 0; operand < test.operands.size(); ++operand) {
    const std::vector<uint64_t> edges = edgesOf(test.operands[operand]);
    const size_t count = edges.size();
    for (size_t row = 0; row < kRows; ++row) {
      const size_t edge = operand == 0 ? row : operand == 1 ? row / count : 26 + row % 3 * (row / count);
      rows[row][operand] = row < count * count ? edges[edge % count] : random() & allOnes(test.operands[operand]);
    }
  }
  return rows;
}

Id loadAs(Type type, Pointer from) {
  if (type == kBool) return (load<UInt>(from) != 0U).id();
  return Builder::current().emit(Op::Bitcast, type, {isWide(type) ? load<ULong>(from).id() : load<UInt>(from).id()});
}

ULong bitsOf(Id value) {
  const Type type = Builder::current().typeOf(value);
  if (type == kBool) return convert<ULong>(ir::Bool::fromId(value));
  const Id bits = Builder::current().emit(Op::Bitcast, isWide(type) ? I64 : I32, {value});
  return isWide(type) ? ULong::fromId(bits) : convert<ULong>(UInt::fromId(bits));
}

Instruction instructionOf(const Case& test) {
  return {.op = test.op, .type = test.result, .immediate = test.immediate};
}

void expectModel(const Case& test, Row in, uint64_t actual) {
  const uint64_t expected = modelOf(instructionOf(test), test.operands.back(), in[0], in[1], in[2]);
  if (actual == expected) return;
  FAIL() << nameOf(test.op) << " to type " << int(test.result) << std::hex << " of " << in[0] << ", " << in[1] << ", "
         << in[2] << " gave " << actual << ", not " << expected;
}

// Each form has its own results: every operand as loaded, then with each special constant as the second operand.
void checkRunning(const Case& test, bool uniform, Tier tier) {
  const std::vector<Row> rows = inputsOf(test);
  const std::vector<uint64_t> constants = edgesOf(test.operands.back());
  const size_t forms = test.operands.size() == 1 ? 1 : 1 + kSpecial;
  const Program program = programOf([&] {
    repeat(uniform ? kRows : kRows / kLanes, [&](UInt index) {
      const UInt row = uniform ? index : index * kLanes + laneIndex();
      Instruction instruction = instructionOf(test);
      for (size_t i = 0; i < test.operands.size(); ++i)
        instruction.operands[i] = loadAs(test.operands[i], {parameter(0), row * uint32_t{sizeof(Row)}, 8 * i});
      for (size_t form = 0; form < forms; ++form) {
        if (form != 0) instruction.operands[1] = Builder::current().constant(test.operands[1], constants[form - 1]);
        store({parameter(1), row * 8U, form * kRows * 8}, bitsOf(Builder::current().emit(instruction)));
      }
    });
  });
  std::vector<uint64_t> results(forms * kRows);
  routineOf(program, tier)->run({argument(rows.data()), argument(results.data())});
  for (size_t i = 0; i < results.size() && !testing::Test::HasFailure(); i += i < kRows ? 1 : 13) {
    Row in = rows[i % kRows];
    if (i >= kRows) in[1] = constants[i / kRows - 1];
    expectModel(test, in, results[i]);
  }
}

TEST(Operations, MatchTheModelWhenVarying) {
  for (const Tier tier : kTiers)
    for (const Case& test : lanewiseCases()) checkRunning(test, false, tier);
}

TEST(Operations, MatchTheModelWhenUniform) {
  for (const Tier tier : kTiers)
    for (const Case& test : lanewiseCases()) checkRunning(test, true, tier);
}

TEST(Operations, FoldAsTheModelWhateverTheFloatMode) {
  const uint64_t normal = test::floatMode();
  for (const Case& test : lanewiseCases()) {
    Builder builder;
    const std::vector<Row> rows = inputsOf(test);
    for (size_t row = 0; row < rows.size() && !HasFailure(); row += 5) {
      Instruction instruction = instructionOf(test);
      for (size_t i = 0; i < test.operands.size(); ++i)
        instruction.operands[i] = builder.constant(test.operands[i], rows[row][i]);
      test::setFloatMode(normal | test::kRoundUp | test::kNotIeee);
      const Id folded = builder.emit(instruction);
      test::setFloatMode(normal);
      expectModel(test, rows[row], builder.constantBits(folded).value());
    }
  }
}

// The shape of a write mask on a packed format, which LLVM 19 gets wrong for AVX-512 if it sees all of it.
TEST(Operations, ChooseBitsUnderASelect) {
  const Program program = programOf([] {
    const auto replaceBits = [](auto keptBits, Type type, size_t offset) {
      using Word = decltype(keptBits);
      const Word old = convert<Word>(bitsOf(loadAs(type, {parameter(0), laneIndex() * 8U, offset})));
      const Word mixed = (old & keptBits) | (convert<Word>(laneIndex() * 0x1111U) & ~keptBits);
      store({parameter(0), laneIndex() * 8U, offset}, select(laneIndex() < 9U, mixed, old));
    };
    replaceBits(UInt(0x7E0U), I32, 0);
    replaceBits(ULong(0x7E0UL), I64, kLanes * 8);
  });
  for (const Tier tier : kTiers) {
    std::vector<uint64_t> words(2 * kLanes, 0xABCD);
    routineOf(program, tier)->run({argument(words.data())});
    for (uint32_t index = 0; index < words.size(); ++index) {
      const uint32_t lane = index % kLanes;
      EXPECT_EQ(words[index], lane < 9 ? (0xABCD & 0x7E0) | (lane * 0x1111 & ~0x7E0U) : 0xABCD);
    }
  }
}

// The shape of four samples' coverage, on which LLVM 19 never finishes if it sees that the masks have 16 bits.
TEST(Operations, CombineMasksFromNarrowLoads) {
  const Program program = programOf([] {
    std::array<ir::Bool, 4> samples;
    for (size_t i = 0; i < samples.size(); ++i)
      samples[i] = laneBit(load<UInt>({parameter(0), 0U, 2 * i}, Memory::Invariant, true, 2));
    const ir::Bool any = samples[0] | samples[1] | samples[2] | samples[3];
    const UInt bits = ballot(any);
    ifThen(laneBit(bits | bits >> 1U), [&] {
      UInt covered = convert<UInt>(any);
      for (const ir::Bool sample : samples) covered = covered * 2U + convert<UInt>(sample);
      store({parameter(1), laneIndex() * 4U}, covered);
    });
  });
  const uint16_t masks[] = {0x2, 0x6, 0x0, 0x4};
  for (const Tier tier : kTiers) {
    std::array<uint32_t, kLanes> out{};
    routineOf(program, tier)->run({argument(masks), argument(out.data())});
    EXPECT_EQ(out, (std::array<uint32_t, kLanes>{0, 0b11100, 0b10101}));
  }
}

TEST(Operations, MoveValuesBetweenLanes) {
  std::mt19937_64 random(2);
  for (const Tier tier : kTiers) {
    for (const Type type : {kBool, I32, F32, I64}) {
      std::array<uint64_t, kLanes> in;
      for (uint64_t& value : in) value = random() & allOnes(type);
      std::array<uint64_t, kLanes> out[5];
      const Program program = programOf([&] {
        Builder& builder = Builder::current();
        const Id value = loadAs(type, {parameter(0), laneIndex() * 8U});
        const UInt odd = ballot((bitsOf(value) & 1UL) != 0UL);
        const Id results[] = {builder.emit(Op::Permute, type, {value}, 0x0123456789abcdef),
                              builder.emit(Op::Shuffle, type, {value, (laneIndex() * 7U + 99U).id()}),
                              builder.emit(Op::Shuffle, type, {value, convert<UInt>(parameter(2)).id()}), odd.id(),
                              laneBit(odd >> 1U).id()};
        for (size_t i = 0; i < std::size(results); ++i)
          store({parameter(1), laneIndex() * 8U, i * sizeof in}, bitsOf(results[i]));
      });
      routineOf(program, tier)->run({argument(in.data()), argument(out), 21});
      for (uint32_t lane = 0; lane < kLanes; ++lane) {
        EXPECT_EQ(out[0][lane], in[15 - lane]);
        EXPECT_EQ(out[1][lane], in[(lane * 7 + 99) % 16]);
        EXPECT_EQ(out[2][lane], in[5]);
        EXPECT_EQ(out[3][15 - lane] >> lane & 1, in[lane] & 1);
        EXPECT_EQ(out[4][lane], lane == 15 ? 0 : in[lane + 1] & 1);
      }
    }
  }
}

}  // namespace
}  // namespace swivel::ir
