// The floating-point control and status of this thread, as an application might set them.
#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace swivel::test {

#if defined(__x86_64__)
inline constexpr uint64_t kRoundUp = _MM_ROUND_UP;
// Denormal results and operands become zero.
inline constexpr uint64_t kNotIeee = 0x8040;

inline uint64_t floatMode() { return _mm_getcsr(); }
inline void setFloatMode(uint64_t mode) { _mm_setcsr(uint32_t(mode)); }
#else
inline constexpr uint64_t kRoundUp = 1U << 22;
// Denormals become zero, every NaN is the default one, and halves have no infinities.
inline constexpr uint64_t kNotIeee = 7U << 24;

inline uint64_t floatMode() {
  uint64_t control = 0;
  uint64_t flags = 0;
  asm volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(control), "=r"(flags));
  return flags << 32 | control;
}
inline void setFloatMode(uint64_t mode) {
  asm volatile("msr fpcr, %0\n\tmsr fpsr, %1" : : "r"(mode & UINT32_MAX), "r"(mode >> 32));
}
#endif

}  // namespace swivel::test
