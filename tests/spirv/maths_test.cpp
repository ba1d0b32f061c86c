// The elementary functions against long double libm. Run with --gtest_output=xml to see each measured error.
#include <cfloat>
#include <cmath>
#include <random>

#include "tests/spirv/harness.hpp"

namespace swivel::test {
namespace {

using Real = long double;
using Floats = std::vector<float>;

constexpr size_t kSamples = 1 << 17;

enum class Error { Ulp, Absolute };

struct Accuracy {
  const char* expression;
  Real (*exact)(Real, Real);
  float low;
  float high;
  Error error;
  // What docs/shaders.md promises. Each is within Vulkan's table.
  double bound;
};

const Accuracy kAccuracies[] = {
    {"exp2(a)", [](Real a, Real) { return std::exp2(a); }, -126, 127.99F, Error::Ulp, 3},
    {"exp(a)", [](Real a, Real) { return std::exp(a); }, -1, 1, Error::Ulp, 3.5},
    {"exp(a)", [](Real a, Real) { return std::exp(a); }, -87, 88, Error::Ulp, 70},
    {"log2(a)", [](Real a, Real) { return std::log2(a); }, 0.5, 2, Error::Absolute, 1.5e-7},
    {"log2(a)", [](Real a, Real) { return std::log2(a); }, 2, FLT_MAX, Error::Ulp, 1.5},
    {"log2(a)", [](Real a, Real) { return std::log2(a); }, FLT_MIN, 0.5, Error::Ulp, 1.5},
    {"log(a)", [](Real a, Real) { return std::log(a); }, 2, FLT_MAX, Error::Ulp, 2.5},
    {"pow(a, b)", [](Real a, Real b) { return std::pow(a, b); }, 0.01F, 4, Error::Ulp, 24},
    {"pow(a, 32.0)", [](Real a, Real) { return std::pow(a, 32); }, 0.1F, 4, Error::Ulp, 31},
    {"inversesqrt(a)", [](Real a, Real) { return 1 / std::sqrt(a); }, FLT_MIN, FLT_MAX, Error::Ulp, 1.5},
    {"sin(a)", [](Real a, Real) { return std::sin(a); }, -10000, 10000, Error::Absolute, 3e-7},
    {"cos(a)", [](Real a, Real) { return std::cos(a); }, -10000, 10000, Error::Absolute, 3e-7},
    {"tan(a)", [](Real a, Real) { return std::tan(a); }, -1.4F, 1.4F, Error::Ulp, 16},
    {"asin(a)", [](Real a, Real) { return std::asin(a); }, -1, 1, Error::Ulp, 16},
    {"acos(a)", [](Real a, Real) { return std::acos(a); }, -1, 1, Error::Ulp, 16},
    {"atan(a)", [](Real a, Real) { return std::atan(a); }, -1e6, 1e6, Error::Ulp, 16},
    {"atan(a, b)", [](Real a, Real b) { return std::atan2(a, b); }, -100, 100, Error::Ulp, 16},
    {"sinh(a)", [](Real a, Real) { return std::sinh(a); }, -1, 1, Error::Absolute, 4e-7},
    {"cosh(a)", [](Real a, Real) { return std::cosh(a); }, -1, 1, Error::Absolute, 4e-7},
    {"tanh(a)", [](Real a, Real) { return std::tanh(a); }, -100, 100, Error::Absolute, 2e-7},
    {"asinh(a)", [](Real a, Real) { return std::asinh(a); }, -10, 10, Error::Absolute, 5e-7},
    {"acosh(a)", [](Real a, Real) { return std::acosh(a); }, 1, 10, Error::Absolute, 5e-7},
    {"atanh(a)", [](Real a, Real) { return std::atanh(a); }, -0.99F, 0.99F, Error::Absolute, 5e-7},
};

// Half are spread evenly, and half by magnitude.
Floats samplesOf(const Accuracy& accuracy, uint32_t seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> even(accuracy.low, accuracy.high);
  std::uniform_real_distribution<double> exponent(std::log2(accuracy.low > 0 ? accuracy.low : 1e-6),
                                                  std::log2(accuracy.high));
  Floats samples{accuracy.low, accuracy.high};
  while (samples.size() < kSamples) {
    samples.push_back(float(even(random)));
    samples.push_back(
        std::copysign(float(std::exp2(exponent(random))), accuracy.low * samples.back() > 0 ? accuracy.low : 1));
    samples.back() = std::max(samples.back(), accuracy.low);
  }
  return samples;
}

TEST(Maths, StaysWithinItsStatedErrors) {
  for (const Accuracy& accuracy : kAccuracies) {
    const Floats a = samplesOf(accuracy, 1);
    const Floats b = samplesOf(accuracy, 2);
    const Floats results = evaluate<float>("float", "float", accuracy.expression, a, b);
    double worst = 0;
    for (size_t i = 0; i < a.size(); ++i) {
      const Real exact = accuracy.exact(a[i], b[i]);
      const Real unit = accuracy.error == Error::Ulp && exact != 0 ? std::ldexp(Real(1), std::ilogb(exact) - 23) : 1;
      const auto error = double(std::abs(results[i] - exact) / unit);
      if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
    }
    const std::string name = testing::PrintToString(accuracy.low) + " " + accuracy.expression;
    EXPECT_LE(worst, accuracy.bound) << name;
    RecordProperty(name, testing::PrintToString(worst));
  }
}

TEST(Maths, IsExactWhereShadersCountOnIt) {
  struct Case {
    const char* expression;
    float a;
    float b;
    float expected;
  };
  for (const Case& one : std::initializer_list<Case>{{"exp2(a)", 10, 0, 1024},
                                                     {"exp2(a)", -INFINITY, 0, 0},
                                                     {"exp2(a)", 128, 0, INFINITY},
                                                     {"exp(a)", 0, 0, 1},
                                                     {"log2(a)", 0.125, 0, -3},
                                                     {"log2(a)", 0, 0, -INFINITY},
                                                     {"log2(a)", INFINITY, 0, INFINITY},
                                                     {"log(a)", 1, 0, 0},
                                                     {"pow(a, b)", 0, 0.01F, 0},
                                                     {"pow(a, b)", 1, 77.7F, 1},
                                                     {"pow(a, b)", 0, 0, 1},
                                                     {"pow(a, b)", INFINITY, 0.01F, INFINITY},
                                                     {"pow(a, 3.0)", -2, 0, -8},
                                                     {"sin(a)", 0, 0, 0},
                                                     {"cos(a)", 0, 0, 1},
                                                     {"float(abs(sin(a)) <= 1)", 1e30F, 0, 1},
                                                     {"atan(a, b)", 0, 0, 0},
                                                     {"tanh(a)", -1e30F, 0, -1},
                                                     {"mix(a, b, 1.0)", 1e20F, 0.1F, 0.1F},
                                                     {"max(0.0, a)", NAN, 0, 0},
                                                     {"clamp(a, 0.0, 1.0)", NAN, 0, 0},
                                                     {"a * b - b * a", 0.1F, 0.3F, 0}}) {
    EXPECT_EQ(evaluate<float>("float", "float", one.expression, Floats{one.a}, Floats{one.b})[0], one.expected)
        << one.expression;
  }
}

}  // namespace
}  // namespace swivel::test
