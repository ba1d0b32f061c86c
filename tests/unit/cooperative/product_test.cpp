// Products against a model that sums in the documented order, bit for bit.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "ir/exact_float.hpp"
#include "tests/unit/cooperative/matrices.hpp"

namespace swivel::test {
namespace {

struct Size {
  uint32_t m;
  uint32_t n;
  uint32_t k;
};
constexpr Size kUsual{16, 16, 16};
constexpr Size kSizes[] = {{16, 16, 32}, {16, 8, 16}, {16, 8, 8},   {8, 8, 8},   {8, 8, 32},
                           {8, 16, 16},  {24, 40, 8}, {32, 32, 24}, {16, 32, 48}};

// Floats are held as their bits.
struct Half {
  uint16_t bits;
  bool operator==(const Half&) const = default;
};
struct Single {
  uint32_t bits;
  bool operator==(const Single&) const = default;
};

float valueOf(Half half) { return ir::exact::halfToFloat(half.bits); }
float valueOf(Single single) { return std::bit_cast<float>(single.bits); }

template <typename T>
T rounded(float value) {
  if (std::isnan(value)) value = std::bit_cast<float>(0x7fc00000);
  if constexpr (std::is_same_v<T, Half>) {
    return {uint16_t(ir::exact::floatToHalf(value))};
  } else {
    return {std::bit_cast<uint32_t>(value)};
  }
}

// Floats differ widely in size, so that the order of a sum shows, and a few are special. Integers are often near a
// limit.
template <typename T>
T randomElement(std::mt19937& random) {
  const auto bits = uint32_t(random());
  if constexpr (std::is_integral_v<T>) {
    const T near = T(bits % (sizeof(T) == 1 ? 8 : 100'000));
    const std::array choices{T(bits), T(std::numeric_limits<T>::max() - near), T(std::numeric_limits<T>::min() + near)};
    return choices[random() % choices.size()];
  } else if (random() % 256 == 0) {
    constexpr std::array<uint16_t, 4> kSpecial{0x7c00, 0xfe01, 0x8000, 0x0001};
    const Half special{kSpecial[bits % kSpecial.size()]};
    if constexpr (std::is_same_v<T, Half>)
      return special;
    else
      return {std::bit_cast<uint32_t>(valueOf(special))};
  } else {
    return rounded<T>(std::ldexp(float(int32_t(bits)), -28 - int(random() % 10)));
  }
}

template <typename T>
std::vector<T> randomMatrices(uint32_t rows, uint32_t columns, std::mt19937& random) {
  std::vector<T> elements(size_t{kTiles} * rows * columns);
  for (T& element : elements) element = randomElement<T>(random);
  return elements;
}

template <typename T>
const char* nameOf() {
  if (std::is_same_v<T, Half>) return "float16_t";
  if (std::is_same_v<T, Single>) return "float";
  if (sizeof(T) == 1) return std::is_signed_v<T> ? "int8_t" : "uint8_t";
  return std::is_signed_v<T> ? "int" : "uint";
}

// `b` steps by `n`.
template <typename A, typename B, typename C>
C modelOfElement(const A* a, const B* b, C c, Size size, bool saturates) {
  if constexpr (std::is_integral_v<C>) {
    int64_t sum = c;
    for (size_t k = 0; k < size.k; ++k) sum += a[k] * b[k * size.n];
    return C(saturates ? std::clamp<int64_t>(sum, std::numeric_limits<C>::min(), std::numeric_limits<C>::max()) : sum);
  } else {
    float sum = valueOf(c);
    for (size_t k = 0; k < size.k; ++k) sum = std::fma(valueOf(a[k]), valueOf(b[k * size.n]), sum);
    return rounded<C>(sum);
  }
}

Spirv productKernel(const char* a, const char* b, const char* c, bool saturates) {
  return matrixKernel(fmt::format(R"(
      layout(constant_id = 0) const uint M = 8;
      layout(constant_id = 1) const uint N = 8;
      layout(constant_id = 2) const uint K = 8;
      layout(binding = 0) buffer As {{ {} as[]; }};
      layout(binding = 1) buffer Bs {{ {} bs[]; }};
      layout(binding = 2) buffer Cs {{ {} cs[]; }};)",
                                  a, b, c),
                      fmt::format(R"(
      Matrix({}, M, K, A) a;
      Matrix({}, K, N, B) b;
      Matrix({}, M, N, Accumulator) c;
      coopMatLoad(a, as, tile * M * K, K, kRows);
      coopMatLoad(b, bs, tile * K * N, N, kRows);
      coopMatLoad(c, cs, tile * M * N, N, kRows);
      coopMatStore(coopMatMulAdd(a, b, c{}), cs, tile * M * N, N, kRows);)",
                                  a, b, c, saturates ? ", gl_MatrixOperandsSaturatingAccumulation" : ""));
}

template <typename A, typename B, typename C>
void expectProduct(Size size, bool saturates = false) {
  const auto [m, n, k] = size;
  std::mt19937 random(m + n + k);
  std::vector<A> a = randomMatrices<A>(m, k, random);
  std::vector<B> b = randomMatrices<B>(k, n, random);
  std::vector<C> c = randomMatrices<C>(m, n, random);
  std::vector<C> expected;
  for (size_t i = 0; i < c.size(); ++i)
    expected.push_back(modelOfElement(&a[i / n * k], &b[i / n / m * k * n + i % n], c[i], size, saturates));

  const Constants constants({m, n, k});
  Kernel kernel(productKernel(nameOf<A>(), nameOf<B>(), nameOf<C>(), saturates));
  kernel.specialization = constants.info();
  kernel.bind(a).bind(b).bind(c).run();
  EXPECT_EQ(c, expected) << m << "x" << n << "x" << k;
}

TEST(Product, OfHalvesIntoFloats) { expectProduct<Half, Half, Single>(kUsual); }
TEST(Product, OfHalvesRoundsOnce) { expectProduct<Half, Half, Half>(kUsual); }
TEST(Product, OfFloatsIsFused) { expectProduct<Single, Single, Single>(kUsual); }
TEST(Product, OfSmallMatrices) { expectProduct<Half, Half, Single>({8, 8, 8}); }

TEST(Product, OfBytesWraps) {
  expectProduct<int8_t, int8_t, int32_t>(kUsual);
  expectProduct<uint8_t, uint8_t, uint32_t>(kUsual);
  expectProduct<uint8_t, int8_t, int32_t>(kUsual);
}

TEST(Product, OfBytesSaturates) {
  expectProduct<int8_t, int8_t, int32_t>(kUsual, true);
  expectProduct<uint8_t, uint8_t, uint32_t>(kUsual, true);
  expectProduct<int8_t, uint8_t, int32_t>(kUsual, true);
}

TEST(Product, EverySize) {
  for (const Size size : kSizes) {
    expectProduct<Single, Single, Single>(size);
    expectProduct<int8_t, int8_t, int32_t>(size);
  }
}

TEST(Product, EverySizeOfSumOfBytesIsExact) { expectProduct<uint8_t, uint8_t, uint32_t>({8, 8, 256}); }

TEST(Product, RefusesWhatIsNotOffered) {
  Kernel ofWords(productKernel("int", "int", "int", false));
  EXPECT_TRUE(isRefused(ofWords, "8-bit integers"));
  for (const uint32_t rows : {0U, 12U, 264U}) {
    const Constants constants({rows, 8, 8});
    Kernel kernel(productKernel("float", "float", "float", false));
    kernel.specialization = constants.info();
    EXPECT_TRUE(isRefused(kernel, "a multiple of 8, up to 256")) << rows;
  }
}

}  // namespace
}  // namespace swivel::test
