#include "base/cpu.hpp"

#include <xmmintrin.h>

#include <algorithm>

#include "base/cpu_features.hpp"
#include "base/settings.hpp"

namespace swivel {

const char* nameOf(Isa level) { return level == Isa::Avx512 ? "avx512" : level == Isa::Avx2 ? "avx2" : "sse2"; }

Isa supportedIsa() { return highestLevelOf(readCpuFeatures()); }

Isa activeIsa() {
  static const Isa level = std::min(supportedIsa(), settings().isa);
  return level;
}

ExactFloatScope::ExactFloatScope() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK | _MM_ROUND_NEAREST); }

ExactFloatScope::~ExactFloatScope() { _mm_setcsr(saved_); }

}  // namespace swivel
