#include "base/x86/cpu_features.hpp"

#include <cpuid.h>

#include <initializer_list>

namespace swivel {
namespace {

constexpr uint32_t kXmmAndYmmState = 0x06;
constexpr uint32_t kMaskAndZmmState = 0xe0;

// From the x86-64 psABI. The first also has what x86-64-v2 needs. ABM is LZCNT.
constexpr CpuFeatures kLevel3{
    .leaf1Ecx = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B | bit_AVX | bit_F16C |
                bit_FMA | bit_MOVBE | bit_XSAVE | bit_OSXSAVE,
    .leaf7Ebx = bit_AVX2 | bit_BMI | bit_BMI2,
    .extendedLeaf1Ecx = bit_LAHF_LM | bit_ABM,
    .xcr0 = kXmmAndYmmState,
};
constexpr CpuFeatures kLevel4{
    .leaf7Ebx = uint32_t(bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL),
    .xcr0 = kMaskAndZmmState,
};

bool hasAll(const CpuFeatures& cpu, const CpuFeatures& needed) {
  return ((needed.leaf1Ecx & ~cpu.leaf1Ecx) | (needed.leaf7Ebx & ~cpu.leaf7Ebx) |
          (needed.extendedLeaf1Ecx & ~cpu.extendedLeaf1Ecx) | (needed.xcr0 & ~cpu.xcr0)) == 0;
}

}  // namespace

CpuFeatures readCpuFeatures() {
  CpuFeatures cpu;
  uint32_t unused = 0;
  __get_cpuid(1, &unused, &unused, &cpu.leaf1Ecx, &unused);
  __get_cpuid_count(7, 0, &unused, &cpu.leaf7Ebx, &unused, &unused);
  __get_cpuid(0x80000001, &unused, &unused, &cpu.extendedLeaf1Ecx, &unused);
  if (cpu.leaf1Ecx & bit_OSXSAVE) asm volatile("xgetbv" : "=a"(cpu.xcr0), "=d"(unused) : "c"(0));
  return cpu;
}

// Intel's leaf 4 and AMD's leaf 0x8000001d list the caches in one format, and each vendor leaves the other's empty.
// sysconf() is no substitute: on AMD it adds up the whole package's last-level caches.
CacheSizes readCacheSizes() {
  constexpr uint32_t kMostCaches = 8;
  CacheSizes sizes;
  for (const uint32_t leaf : {4U, 0x8000001dU}) {
    for (uint32_t index = 0; index < kMostCaches; ++index) {
      uint32_t eax = 0, ebx = 0, ecx = 0, edx = 0;
      if (!__get_cpuid_count(leaf, index, &eax, &ebx, &ecx, &edx) || (eax & 0x1f) == 0) break;
      const uint32_t level = eax >> 5 & 7;
      // Ways, partitions, bytes in a line, and sets.
      const size_t bytes = size_t{(ebx >> 22) + 1} * ((ebx >> 12 & 0x3ff) + 1) * ((ebx & 0xfff) + 1) * (ecx + 1);
      if (level == 2) sizes.level2Bytes = bytes;
      if (level == 2 || level == 3) sizes.lastLevelBytes = bytes;
    }
  }
  return sizes;
}

Isa highestLevelOf(const CpuFeatures& features) {
  return !hasAll(features, kLevel3) ? Isa::Sse2 : hasAll(features, kLevel4) ? Isa::Avx512 : Isa::Avx2;
}

}  // namespace swivel
