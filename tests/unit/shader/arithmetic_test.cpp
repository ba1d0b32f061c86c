// Numbers of every width, against C++.
#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

template <typename T>
struct Rule {
  const char* expression;
  T (*model)(T, T);
};

template <typename T>
void check(const std::string& type, const std::vector<T>& a, const std::vector<T>& b,
           std::initializer_list<Rule<T>> rules) {
  for (const Rule<T>& rule : rules) {
    const std::vector<T> results = evaluate<T>(type, type, rule.expression, a, b);
    for (size_t i = 0; i < a.size(); ++i) {
      ASSERT_EQ(results[i], rule.model(a[i], b[i]))
          << type << ": " << rule.expression << " of " << +a[i] << ", " << +b[i];
    }
  }
}

template <typename T>
std::vector<T> integers(uint32_t seed) {
  std::mt19937_64 random(seed);
  std::vector<T> values(200);
  for (T& value : values) value = T(int64_t(random()) >> random() % 64);
  return values;
}

template <typename T>
void checkIntegers(const std::string& type) {
  check<T>(type, integers<T>(1), integers<T>(2),
           {{"(a * b + a - b) >> 2", [](T a, T b) { return T(T(uint64_t(a) * uint64_t(b) + a - b) >> 2); }},
            {"b > 0 ? a / b : -a", [](T a, T b) { return T(b > 0 ? a / b : -uint64_t(a)); }},
            {"b > 0 ? a % b : ~a", [](T a, T b) { return T(b <= 0      ? ~a
                                                           : a % b < 0 ? a % b + b
                                                                       : a % b); }},
            {"a << (b & 7)", [](T a, T b) { return T(uint64_t(a) << (b & 7)); }},
            {"min(a, b) ^ (a >= b ? a : a | b)", [](T a, T b) { return T(std::min(a, b) ^ (a >= b ? a : a | b)); }},
            {"int64_t(a) / 3 + uint8_t(b)", [](T a, T b) { return T(int64_t(a) / 3 + uint8_t(b)); }},
            {"double(a >> 1) * 0.75", [](T a, T) { return T(double(a >> 1) * 0.75); }}});
}

TEST(Arithmetic, IntegersWrapAtEveryWidth) {
  checkIntegers<int8_t>("int8_t");
  checkIntegers<uint8_t>("uint8_t");
  checkIntegers<int16_t>("int16_t");
  checkIntegers<uint16_t>("uint16_t");
  checkIntegers<int32_t>("int");
  checkIntegers<uint32_t>("uint");
  checkIntegers<int64_t>("int64_t");
  checkIntegers<uint64_t>("uint64_t");
}

TEST(Arithmetic, Bits) {
  using U = uint32_t;
  check<U>("uint", integers<U>(3), integers<U>(4),
           {{"bitCount(a) + 64 * findLSB(b)",
             [](U a, U b) { return U(std::popcount(a) + 64 * (b ? std::countr_zero(b) : -1)); }},
            {"findMSB(a)", [](U a, U) { return U(31 - std::countl_zero(a)); }},
            {"findMSB(int(a))", [](U a, U) { return U(31 - std::max(std::countl_zero(a), std::countl_one(a))); }},
            {"findLSB(bitfieldReverse(a | 1))", [](U a, U) { return U(std::countl_zero(a | 1)); }},
            {"bitfieldExtract(a, 0, int(b % 33))", [](U a, U b) { return U(a & ((uint64_t{1} << b % 33) - 1)); }},
            {"bitfieldExtract(int(a), 8, 8)", [](U a, U) { return U(int8_t(a >> 8)); }},
            {"bitfieldInsert(a, b, 4, 8)", [](U a, U b) { return (a & ~0xff0U) | (b << 4 & 0xff0); }},
            {"(umulExtended(a, b, a, b), a)", [](U a, U b) { return U(uint64_t{a} * b >> 32); }},
            {"(uaddCarry(a, b, b), b)", [](U a, U b) { return U((uint64_t{a} + b) >> 32); }},
            {"(usubBorrow(a, b, b), b)", [](U a, U b) { return U(a < b); }},
            {"pack32(unpack8(a).wzyx)", [](U a, U) { return __builtin_bswap32(a); }},
            {"packFloat2x16(unpackFloat2x16(a).yx)", [](U a, U) { return std::rotl(a, 16); }},
            {"unpack16(pack64(uvec2(a, b))).z", [](U, U b) { return b & 0xffff; }},
            {"packUnorm4x8(unpackUnorm4x8(a))", [](U a, U) { return a; }},
            {"packSnorm2x16(unpackSnorm2x16(a | 0x10001))", [](U a, U) { return a | 0x10001; }},
            {"float(a & ~255u)", [](U a, U) { return a & ~255U; }}});
}

template <typename T>
void checkFloats(const std::string& type) {
  const auto floats = [](uint32_t seed) {
    std::vector<T> values;
    for (const int32_t integer : integers<int32_t>(seed))
      values.push_back(std::ldexp(T(integer | 1), -int(values.size() % 40)));
    return values;
  };
  check<T>(
      type, floats(5), floats(6),
      {{"a / b", [](T a, T b) { return a / b; }},
       {"a * b + a", [](T a, T b) { return std::fma(a, b, a); }},
       {"b - a * a", [](T a, T b) { return std::fma(-a, a, b); }},
       {"sqrt(abs(a))", [](T a, T) { return std::sqrt(std::abs(a)); }},
       {"floor(a) + ceil(b) + roundEven(a)", [](T a, T b) { return std::floor(a) + std::ceil(b) + std::nearbyint(a); }},
       {"mod(a, b)", [](T a, T b) { return a - b * std::floor(a / b); }},
       {"sign(a) * step(a, b)", [](T a, T b) { return b < a ? 0 : std::copysign(T(1), a); }},
       {"modf(a, b) - b",
        [](T a, T b) {
          const T fraction = std::modf(a, &b);
          return fraction - b;
        }},
       {"ldexp(a, int(b) >> 24)", [](T a, T b) { return std::ldexp(a, int(b) >> 24); }}});
}

TEST(Arithmetic, FloatsAreCorrectlyRounded) {
  checkFloats<float>("float");
  checkFloats<double>("double");
}

TEST(Arithmetic, PreciseKeepsProductsAndSumsApart) {
  // (1 + 2^-12)^2 - 1 loses its last bit unless it is fused.
  const Uints results = runMain("", R"(
      float a = 1 + float(x) / 4096;
      precise float apart = a * a - 1;
      float fused = a * a - 1;
      result[x] = uint((fused - apart) * 16777216);)",
                                2);
  EXPECT_EQ(results, (Uints{0, 1}));
}

TEST(Arithmetic, FrexpSplitsDenormalsToo) {
  const Uints results = runMain("", R"(
      int exponent;
      float fraction = frexp(uintBitsToFloat(3u << x), exponent);
      result[x] = fraction == 0.75 ? exponent + 147 : -1;)");
  EXPECT_EQ(results, counting(16));
}

TEST(Arithmetic, HalvesRoundOnce) {
  // Just above the midpoint of 1 and the next half, but exactly on it as a float.
  const std::vector<double> wide{1 + 0x1p-11 + 0x1p-40, 1 + 0x1p-11, 65520, -0x1p-24};
  EXPECT_EQ(evaluate<uint16_t>("float16_t", "double", "a", wide),
            (std::vector<uint16_t>{0x3c01, 0x3c00, 0x7c00, 0x8001}));
  // The factor is a half too.
  EXPECT_EQ(evaluate<uint16_t>("float16_t", "float16_t", "degrees(a)", std::vector<uint16_t>{0x03f0})[0], 0x1b0c);
  // 2048 + 1 is 2048 again, each time.
  EXPECT_EQ(evaluate<float>("float", "float16_t", "a + b + b", std::vector<uint16_t>{0x6800}, {0x3c00})[0], 2048);
}

TEST(Arithmetic, MatricesAndGeometry) {
  const Uints results = runMain("", R"(
      float k = float(x + 1);
      mat4 m = mat4(k, 1, 0, 0,  0, 2, 0, 1,  0, 0, 4, 0,  0, 3, 0, 2);
      mat2x3 tall = mat2x3(1, 2, 3, 4, 5, k);
      mat4 unit = inverse(m) * m;
      bool checks[] = {
          determinant(m) == 4 * k,
          distance(unit * vec4(1, 2, 3, 4), vec4(1, 2, 3, 4)) < 1e-5,
          tall * vec2(1, 10) == vec3(41, 52, 3 + 10 * k),
          vec3(1, 10, 100) * tall == vec2(321, 54 + 100 * k),
          transpose(tall) * tall == mat2(14, 14 + 3 * k, 14 + 3 * k, 41 + k * k),
          outerProduct(vec3(1, 2, k), vec2(1, 10)) == mat2x3(1, 2, k, 10, 20, 10 * k),
          cross(vec3(k, 0, 0), vec3(0, 1, 0)) == vec3(0, 0, k),
          length(vec2(3, 4) * k) == 5 * k,
          reflect(vec2(k, -1), vec2(0, 1)) == vec2(k, 1),
          refract(vec2(0.8, -0.6), vec2(0, 1), 2 * k) == vec2(0),
          faceforward(vec2(k, 0), vec2(1, 0), vec2(1, 0)) == vec2(-k, 0),
          smoothstep(0, 2 * k, k) == 0.5};
      for (int i = 0; i < checks.length(); ++i) result[x] |= uint(!checks[i]) << i;)");
  EXPECT_EQ(results, Uints(16));
}

TEST(Arithmetic, PackedDotProductsSaturate) {
  Uints results(16);
  Kernel(assembleKernel("", "%factors = OpConstant %uint 0x02ff\n%nearTop = OpConstant %uint 0x7ffffff0", R"(
      %shifted = OpIMul %uint %x %factors
      %sum = OpSUDotAccSat %uint %factors %shifted %nearTop PackedVectorFormat4x8Bit
      OpStore %out %sum)"))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) {
              const int64_t other = x * 0x02ff;
              return uint32_t(std::min<int64_t>(0x7ffffff0 - (other & 255) + 2 * (other >> 8), INT32_MAX));
            }));
}

}  // namespace
}  // namespace swivel::test
