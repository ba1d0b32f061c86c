#include "ir/text.hpp"

#include <gtest/gtest.h>

#include <random>

#include "ir/maths.hpp"
#include "ir/passes.hpp"
#include "parser.hpp"

namespace swivel::ir {
namespace {

void expectRoundTrip(const Program& program) {
  const Program parsed = parse(toText(program));
  EXPECT_TRUE(parsed.instructions == program.instructions) << toText(program) << "became\n" << toText(parsed);
  EXPECT_EQ(parsed.variables, program.variables);
  EXPECT_EQ(parsed.frameBytes, program.frameBytes);
}

TEST(Text, PrintsAsItParses) {
  const std::string text = R"(frame 64
$0 = variable.f32
%0 = Parameter.i64 0
%1 = Constant.i32 0
%2 = Constant.bool 1
@3 = Loop
  %4 = Load.f32 %0 %1 %2 -60 bytes=4 volatile
  If %2 likely
    Write %4 $0 undefined
  Else
    Break %2 @3
  EndIf
EndLoop
%11 = Permute.i32 %1 0x123456789abcdef
)";
  EXPECT_EQ(toText(parse(text)), text);
}

TEST(Text, LiteralsBecomeConstantsAtTheTop) {
  EXPECT_EQ(toText(parse("%x = Select.f32 true 1.5:f32 0x7fc00001:f32  # a comment\n%y = Add.i32 -1:i32 -1:i32")),
            "%0 = Constant.bool 1\n%1 = Constant.f32 0x3fc00000\n%2 = Constant.f32 0x7fc00001\n"
            "%3 = Constant.i32 0xffffffff\n%4 = Select.f32 %0 %1 %2\n%5 = Add.i32 %3 %3\n");
}

TEST(Text, RoundTripsAProgramBeforeAndAfterLowering) {
  Builder builder;
  const Pointer scratch{allocate(64), laneIndex() * 4U};
  repeat(atomic(AtomicOp::MaxU, {parameter(1)}, laneIndex()), [&](UInt index) {
    const Float x = loadInvariant<Float>({parameter(0), index * 4U});
    ifLikely(
        x < 1.0F, [&] { storeAllLanes(scratch, maths::atan2(x, maths::exp(x))); }, [&] { prefetch(parameter(2)); });
  });
  const Program built = builder.finish();
  expectRoundTrip(built);
  expectRoundTrip(addDeadlineChecks(lower(built)));
}

TEST(Text, RoundTripsEveryFieldOfEveryOperation) {
  std::mt19937_64 random(1);
  Program program{{{.type = Type::I32}, {.op = Op::Block}}, {Type::Bool, Type::F64}, 128};
  for (size_t i = 0; i < 40 * kOpCount; ++i) {
    const auto op = Op(i % kOpCount);
    // A Block or Loop has a label in place of a value.
    const Type type = opensRegion(op) ? Type::Void : Type(random() % std::size(kTypeNames));
    Instruction instruction{op, type, uint8_t(random() % 9), uint8_t(random() % 2 ? random() % 3 : random())};
    std::fill_n(instruction.operands.begin(), random() % (kMaxOperands + 1), 0);
    const uint64_t immediates[] = {random() % 3, -(random() % 5000), random()};
    instruction.immediate = op == Op::Break || op == Op::Read || op == Op::Write ? 1 : immediates[random() % 3];
    program.instructions.push_back(instruction);
  }
  expectRoundTrip(program);
}

TEST(Text, MistakesNameTheirCauseAndLine) {
  const std::pair<std::string, std::string> mistakes[] = {{"%a = Plus.i32", "unknown operation Plus"},
                                                          {"%a = LaneIndex.u8", "unknown type u8"},
                                                          {"If %nothing", "unknown label %nothing"},
                                                          {"If true volatile", "unknown word volatile"},
                                                          {"Call true true true true true true", "too many operands"},
                                                          {"%lane = Constant.i32", "second definition of %lane"}};
  for (const auto& [line, cause] : mistakes) {
    try {
      parse("%lane = LaneIndex.i32\n" + line);
      ADD_FAILURE() << line;
    } catch (const std::invalid_argument& error) {
      EXPECT_EQ(error.what(), cause + " in: " + line);
    }
  }
}

}  // namespace
}  // namespace swivel::ir
