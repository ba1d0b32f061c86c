#include "base/cpu.hpp"

#include <xmmintrin.h>

#include "base/x86/cpu_features.hpp"

namespace swivel {

Isa supportedIsa() { return highestLevelOf(readCpuFeatures()); }

ExactFloatScope::ExactFloatScope() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK | _MM_ROUND_NEAREST); }

ExactFloatScope::~ExactFloatScope() { _mm_setcsr(uint32_t(saved_)); }

}  // namespace swivel
