// The elementary functions against libm in double precision.
#include <fmt/core.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <random>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

using Floats = std::vector<float>;

enum class Unit { Ulp, Absolute };

struct Accuracy {
  const char* expression;
  double (*exact)(double, double);
  float low;
  float high;
  Unit unit;
  // As docs/numerics.md gives it.
  double bound;

  bool takesTwo() const { return std::string_view(expression).ends_with("b)"); }
};

template <double (*function)(double)>
double ofA(double a, double) {
  return function(a);
}

const Accuracy kAccuracies[] = {
    {"exp2(a)", ofA<exp2>, -126, 127.99F, Unit::Ulp, 2.3},
    {"exp(a)", ofA<exp>, -1, 1, Unit::Ulp, 2.8},
    {"exp(a)", ofA<exp>, -87, 88, Unit::Ulp, 65},
    {"log2(a)", ofA<log2>, FLT_MIN, 0.5, Unit::Ulp, 1.2},
    {"log2(a)", ofA<log2>, 0.5, 2, Unit::Absolute, 1.1e-7},
    {"log2(a)", ofA<log2>, 2, FLT_MAX, Unit::Ulp, 1.2},
    {"log(a)", ofA<log>, FLT_MIN, 0.5, Unit::Ulp, 1.9},
    {"log(a)", ofA<log>, 0.5, 2, Unit::Absolute, 9.0e-8},
    {"log(a)", ofA<log>, 2, FLT_MAX, Unit::Ulp, 2.0},
    {"pow(a, b)", pow, 0.01F, 4, Unit::Ulp, 25},
    {"pow(a, 32.0)", [](double a, double) { return pow(a, 32); }, 0.1F, 4, Unit::Ulp, 26},
    {"sqrt(a)", ofA<sqrt>, FLT_MIN, FLT_MAX, Unit::Ulp, 0.5},
    {"inversesqrt(a)", [](double a, double) { return 1 / sqrt(a); }, FLT_MIN, FLT_MAX, Unit::Ulp, 1.5},
    {"sin(a)", ofA<sin>, -10000, 10000, Unit::Absolute, 1.6e-7},
    {"cos(a)", ofA<cos>, -10000, 10000, Unit::Absolute, 1.9e-7},
    {"tan(a)", ofA<tan>, -1.4F, 1.4F, Unit::Ulp, 9.1},
    {"asin(a)", ofA<asin>, -1, 1, Unit::Ulp, 12},
    {"acos(a)", ofA<acos>, -1, 1, Unit::Ulp, 12},
    {"atan(a)", ofA<atan>, -FLT_MAX, FLT_MAX, Unit::Ulp, 12},
    {"atan(a, b)", atan2, -100, 100, Unit::Ulp, 12},
    {"sinh(a)", ofA<sinh>, -1, 1, Unit::Absolute, 3.0e-7},
    {"sinh(a)", ofA<sinh>, 1, 88, Unit::Ulp, 65},
    {"cosh(a)", ofA<cosh>, -1, 1, Unit::Absolute, 3.1e-7},
    {"cosh(a)", ofA<cosh>, 1, 88, Unit::Ulp, 65},
    {"tanh(a)", ofA<tanh>, -100, 100, Unit::Absolute, 1.5e-7},
    {"asinh(a)", ofA<asinh>, -10, 10, Unit::Absolute, 4.1e-7},
    {"asinh(a)", ofA<asinh>, 10, FLT_MAX, Unit::Ulp, 1.7},
    {"acosh(a)", ofA<acosh>, 1, 10, Unit::Absolute, 4.1e-7},
    {"acosh(a)", ofA<acosh>, 10, FLT_MAX, Unit::Ulp, 1.8},
    {"atanh(a)", ofA<atanh>, -0.99F, 0.99F, Unit::Absolute, 2.6e-7},
};

class Measurement {
 public:
  explicit Measurement(const Accuracy& accuracy) : accuracy_(accuracy) {}

  void addRandom(size_t count) {
    const Floats a = randomArguments(count);
    add(a, randomArguments(count));
  }

  // Every float of ordinary size, and some of the tiny and huge ones, which are most of all floats.
  void addDense() {
    constexpr uint32_t kSparseStep = 61;
    Floats a = {accuracy_.low, accuracy_.high};
    for (uint32_t bits = 0; bits <= std::bit_cast<uint32_t>(FLT_MAX);) {
      const auto size = std::bit_cast<float>(bits);
      for (const float value : {size, -size}) {
        if (value >= accuracy_.low && value <= accuracy_.high) a.push_back(value);
      }
      if (a.size() >= kBatch) {
        add(a, a);
        a.clear();
      }
      bits += size >= 0x1p-10F && size < 0x1p14F ? 1 : kSparseStep;
    }
    add(a, a);
  }

  std::string describe() const {
    return fmt::format("{:15} {:g} to {:g}: {:.4g}{} at a = {}, over {} arguments", accuracy_.expression, accuracy_.low,
                       accuracy_.high, worst, accuracy_.unit == Unit::Ulp ? " ULP" : "", worstAt_, count_);
  }

  static constexpr size_t kBatch = 1 << 20;
  double worst = 0;

 private:
  // Half are spread evenly, and half by magnitude.
  Floats randomArguments(size_t count) {
    const auto [low, high] = std::pair<double, double>(accuracy_.low, accuracy_.high);
    std::uniform_real_distribution<double> even(low, high);
    std::uniform_real_distribution<double> exponent(std::log2(low > 0 ? low : 1e-6), std::log2(high));
    Floats arguments;
    while (arguments.size() < count) {
      arguments.push_back(float(even(random_)));
      arguments.push_back(float(std::clamp(std::copysign(std::exp2(exponent(random_)), even(random_)), low, high)));
    }
    return arguments;
  }

  void add(const Floats& a, const Floats& b) {
    const Floats results = evaluate<float>("float", "float", accuracy_.expression, a, b);
    for (size_t i = 0; i < a.size(); ++i) {
      const double exact = accuracy_.exact(a[i], b[i]);
      const double error = std::abs(results[i] - exact) / (accuracy_.unit == Unit::Ulp ? ulpOf(exact) : 1);
      if (error <= worst) continue;
      worst = std::isnan(error) ? INFINITY : error;
      worstAt_ = a[i];
    }
    count_ += a.size();
  }

  static double ulpOf(double value) {
    const auto powerOfTwo = std::bit_cast<double>(std::bit_cast<uint64_t>(value) & std::bit_cast<uint64_t>(HUGE_VAL));
    return std::max<double>(powerOfTwo, FLT_MIN) * FLT_EPSILON;
  }

  const Accuracy& accuracy_;
  std::mt19937 random_;
  float worstAt_ = 0;
  size_t count_ = 0;
};

TEST(Maths, StaysWithinItsStatedErrors) {
  for (const Accuracy& accuracy : kAccuracies) {
    Measurement measurement(accuracy);
    measurement.addRandom(1 << 17);
    EXPECT_LE(measurement.worst, accuracy.bound) << measurement.describe();
  }
}

// It prints the figures of docs/numerics.md.
TEST(Maths, MeasuredDensely) {
  if (!std::getenv("SWIVEL_TEST_THOROUGH")) GTEST_SKIP() << "It takes minutes: set SWIVEL_TEST_THOROUGH=1";
  for (const Accuracy& accuracy : kAccuracies) {
    Measurement measurement(accuracy);
    if (!accuracy.takesTwo()) measurement.addDense();
    for (int batch = 0; accuracy.takesTwo() && batch < 64; ++batch) measurement.addRandom(Measurement::kBatch);
    fmt::print("{}\n", measurement.describe());
    EXPECT_LE(measurement.worst, accuracy.bound) << accuracy.expression;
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
