#include "base/cpu.hpp"

#include <xmmintrin.h>

#include <algorithm>

#include "base/settings.hpp"

namespace swivel {

const char* nameOf(Isa level) { return level == Isa::Avx512 ? "avx512" : level == Isa::Avx2 ? "avx2" : "sse2"; }

Isa supportedIsa() {
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512cd");
  return !avx2 ? Isa::Sse2 : avx512 ? Isa::Avx512 : Isa::Avx2;
}

Isa activeIsa() {
  static const Isa level = std::min(supportedIsa(), settings().isa);
  return level;
}

ExactFloatScope::ExactFloatScope() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK | _MM_ROUND_NEAREST); }

ExactFloatScope::~ExactFloatScope() { _mm_setcsr(saved_); }

}  // namespace swivel
