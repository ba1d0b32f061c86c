// Each expansion against the interpreter's own step, by folding constants. jit_tests runs them as machine code.
#include <gtest/gtest.h>

#include <random>

#include "ir/builder.hpp"
#include "ir/step.hpp"

namespace swivel::ir {
namespace {

TEST(Expansions, AgreeWithTheInterpreter) {
  std::mt19937_64 random(1);
  std::vector<uint64_t> numbers = {0, 1, 2, 7, ~0UL, ~6UL, 1UL << 31, (1UL << 31) - 1, 1UL << 63, ~0UL >> 1};
  for (int shift = 0; shift < 64; shift += 3) numbers.push_back(random() >> shift);
  int checked = 0;
  for (size_t row = 0; row < kOpCount; ++row) {
    for (const Type type : {Type::I32, Type::I64, Type::F32, Type::F64}) {
      const auto op = Op(row);
      const bool binary = acceptsTypes(op, type, {type, type});
      if (!hasExpansion(op) || !(binary || acceptsTypes(op, type, {type})) || !findHandler({op, type, type})) continue;
      ++checked;
      Builder builder;
      for (const uint64_t a : numbers) {
        for (const uint64_t b : numbers) {
          const Id second = binary ? builder.constant(type, b) : kNoId;
          const Instruction in{op, type, 0, 0, {builder.constant(type, a), second, kNoId, kNoId, kNoId}};
          const uint64_t expected = builder.constantBits(builder.emit(in)).value();
          ASSERT_EQ(builder.constantBits(builder.emitExpansion(in)), expected) << nameOf(op) << " " << a << " " << b;
        }
      }
    }
  }
  EXPECT_GE(checked, 18);
}

}  // namespace
}  // namespace swivel::ir
