// NaNs, arguments outside a function's domain, numbers that do not fit, and lanes that are not there.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

constexpr uint32_t kNan = 0x7fc00000;
const Uints kOtherNans = {0xffc00000, 0x7fc12345, 0xff812345, 0x7f800001};

uint32_t bitsOf(float number) { return std::bit_cast<uint32_t>(number); }

// In `expression`, a and b are floats.
Uints floatBits(const std::string& expression, const Uints& a, uint32_t b = bitsOf(2)) {
  return evaluate<uint32_t>("float", "float", expression, a, Uints(a.size(), b));
}

TEST(Nans, ArithmeticOnAnyNanGivesOnePattern) {
  for (const char* expression : {"a + b",
                                 "b - a",
                                 "a * 1.0",
                                 "a / 1.0",
                                 "a - 0.0",
                                 "-a",
                                 "-(-a)",
                                 "abs(a)",
                                 "fma(b, b, a)",
                                 "min(b, a)",
                                 "max(a, a)",
                                 "floor(a)",
                                 "sign(a)",
                                 "sqrt(a)",
                                 "sin(a)",
                                 "cos(a)",
                                 "tan(a)",
                                 "atan(a)",
                                 "asin(a)",
                                 "tanh(a)",
                                 "asinh(a)",
                                 "acosh(a)",
                                 "exp(a)",
                                 "log2(a)",
                                 "pow(a, b)",
                                 "pow(b, a)",
                                 "pow(a, 1.0)",
                                 "ldexp(a, 0)",
                                 "modf(a, b)",
                                 "float(double(a))",
                                 "float(float16_t(a))",
                                 "subgroupClusteredMin(a, 1)",
                                 "faceforward(a, b, -b)"})
    EXPECT_EQ(floatBits(expression, kOtherNans), Uints(4, kNan)) << expression;
}

TEST(Nans, ThoseThatArithmeticMakesHaveOnePatternInEveryType) {
  const Uints zero = {0};
  EXPECT_EQ(floatBits("0.5 - normalize(vec3(a)).x * b", zero)[0], kNan);
  EXPECT_EQ(floatBits("-(a / a)", zero)[0], kNan);
  EXPECT_EQ(runMain("", "float zero = 0; result[x] = floatBitsToUint(zero / zero);", 1)[0], kNan);
  const auto bits = [&](const char* expression) {
    return evaluate<uint64_t>("uint64_t", "float", expression, zero)[0];
  };
  EXPECT_EQ(bits("floatBitsToUint(a / a) >> 16"), 0x7fc0U);
  EXPECT_EQ(bits("packHalf2x16(vec2(a / a, -(a / a)))"), 0x7e007e00U);
  EXPECT_EQ(bits("float16BitsToUint16(float16_t(a) / float16_t(a) + 1.0hf)"), 0x7e00U);
  EXPECT_EQ(bits("doubleBitsToUint64(double(a) / double(a))"), 0x7ff8000000000000U);
}

TEST(Nans, AtomicSumsHaveThatPattern) {
  EXPECT_EQ(runMain("shared float sum;", R"(
      atomicAdd(sum, uintBitsToFloat(0x7f800000 | x << 31));
      barrier();
      result[x] = floatBitsToUint(sum);)"),
            Uints(16, kNan));
}

TEST(Nans, DataThatIsOnlyMovedKeepsItsBits) {
  for (const char* expression : {"a", "b > 0 ? a : a * b", "mix(a / b, a, b > 0)", "subgroupShuffle(a, i)",
                                 "float[](a * b, a, a + b)[int(b) - 1]"})
    EXPECT_EQ(floatBits(expression, kOtherNans), kOtherNans) << expression;
  // Only the lanes that go round the loop compute.
  EXPECT_EQ(runMain("", R"(
      float value = uintBitsToFloat(0xff812340 + x);
      for (uint i = 0; i < x % 2; ++i) value *= 3;
      result[x] = floatBitsToUint(value);)"),
            tabulate(16, [](uint32_t x) { return x % 2 != 0 ? kNan : 0xff812340 + x; }));
}

TEST(Domains, ArgumentsOutsideThemGiveNan) {
  const Uints negative = {bitsOf(-0.5F), bitsOf(-3), bitsOf(-1e10F), bitsOf(-1e30F), bitsOf(-INFINITY)};
  for (const char* expression : {"pow(a, 2.6)", "pow(a, 0.5)", "pow(a, b)", "pow(float16_t(a), 2.5hf)", "log(a)",
                                 "sqrt(a)", "inversesqrt(a)", "acosh(a)", "asin(a - 1)", "acos(a - 1)", "atanh(a - 1)"})
    EXPECT_EQ(floatBits(expression, negative), Uints(5, kNan)) << expression;
  EXPECT_EQ(floatBits("pow(a, 0.5) + pow(a, b)", {bitsOf(-0.0F)})[0], 0U);
}

TEST(Domains, FrexpLeavesWhatIsNotFinite) {
  EXPECT_EQ(runMain("", R"(
      int exponent;
      result[x] = floatBitsToUint(frexp(uintBitsToFloat(0xff800000 + x), exponent)) + exponent;)",
                    2),
            (Uints{0xff800000, kNan}));
}

template <typename Integer, typename Real>
void expectSaturation(const char* integer, const char* real) {
  using Limits = std::numeric_limits<Integer>;
  std::vector<Real> inputs = {0, Real(0.9), Real(100.5), Real(INFINITY), Real(NAN)};
  for (const int bits : {7, 8, 15, 16, 31, 32, 63, 64, 100}) {
    const Real power = std::ldexp(Real(1), bits);
    inputs.insert(inputs.end(), {std::nextafter(power, Real(0)), power, power * Real(1.5)});
  }
  for (const Real input : std::vector(inputs)) inputs.push_back(-input);
  const std::vector<Integer> results = evaluate<Integer>(integer, real, "a", inputs);
  for (size_t i = 0; i < inputs.size(); ++i) {
    const long double input = std::isnan(inputs[i]) ? 0 : inputs[i];
    EXPECT_EQ(results[i], Integer(std::clamp<long double>(input, Limits::min(), Limits::max())))
        << fmt::format("{}({} {})", integer, real, inputs[i]);
  }
}

template <typename Real>
void expectSaturationFrom(const char* real) {
  expectSaturation<int8_t, Real>("int8_t", real);
  expectSaturation<uint8_t, Real>("uint8_t", real);
  expectSaturation<int16_t, Real>("int16_t", real);
  expectSaturation<uint16_t, Real>("uint16_t", real);
  expectSaturation<int32_t, Real>("int", real);
  expectSaturation<uint32_t, Real>("uint", real);
  expectSaturation<int64_t, Real>("int64_t", real);
  expectSaturation<uint64_t, Real>("uint64_t", real);
}

TEST(Conversions, ToIntegersSaturate) {
  expectSaturationFrom<float>("float");
  expectSaturationFrom<double>("double");
  EXPECT_EQ(evaluate<uint32_t>("uint", "float16_t", "a", std::vector<uint16_t>{0x7c00, 0xfc00, 0x7e00}),
            (Uints{~0U, 0, 0}));
}

// Every fourth lane skips the branch, and the workgroup ends after lane 10.
TEST(AbsentLanes, ReadAsZero) {
  using Source = uint32_t (*)(uint32_t);
  for (const auto& [call, source] : std::initializer_list<std::pair<const char*, Source>>{
           {"subgroupShuffleXor(v, 8)", [](uint32_t x) { return x ^ 8; }},
           {"subgroupShuffleXor(v, 16)", [](uint32_t x) { return x ^ 16; }},
           {"subgroupShuffleXor(v, x / 2)", [](uint32_t x) { return x ^ x / 2; }},
           {"subgroupShuffle(v, 3 * x)", [](uint32_t x) { return 3 * x; }},
           {"subgroupShuffleUp(v, 9)", [](uint32_t x) { return x - 9; }},
           {"subgroupShuffleUp(v, 0xffffffff)", [](uint32_t) { return ~0U; }},
           {"subgroupShuffleDown(v, x + 1)", [](uint32_t x) { return 2 * x + 1; }},
           {"subgroupBroadcast(v, 3)", [](uint32_t) { return 3U; }},
           {"subgroupBroadcast(v, 12)", [](uint32_t) { return 12U; }},
           {"subgroupQuadBroadcast(v, 3)", [](uint32_t x) { return x | 3; }},
           {"subgroupQuadSwapDiagonal(v)", [](uint32_t x) { return x ^ 3; }}}) {
    const auto isActive = [](uint32_t x) { return x < 11 && x % 4 != 3; };
    const Uints expected =
        tabulate(11, [&, from = source](uint32_t x) { return isActive(x) && isActive(from(x)) ? from(x) + 7 : 0; });
    for (const char* value : {"x + 7", "a[x]"}) {
      const std::string body = fmt::format(
          "uint a[20]; for (uint i = 0; i < 20; ++i) a[i] = i + 7; uint v = {}; if (x % 4 != 3) result[x] = {};", value,
          call);
      EXPECT_EQ(runMain("", body, 11), expected) << body;
    }
  }
}

}  // namespace
}  // namespace swivel::test
