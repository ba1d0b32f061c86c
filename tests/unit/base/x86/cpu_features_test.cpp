#include "base/x86/cpu_features.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace swivel {
namespace {

// The bits are those of Intel's manual, for the features that the x86-64 psABI lists for each level.
TEST(CpuFeatures, EachFeatureOfALevelIsNeededAndNoOther) {
  struct Register {
    uint32_t CpuFeatures::* member;
    std::vector<int> level3;
    std::vector<int> level4;
  };
  const Register registers[] = {
      // SSE3, SSSE3, FMA, CMPXCHG16B, SSE4.1, SSE4.2, MOVBE, POPCNT, XSAVE, OSXSAVE, AVX, F16C.
      {&CpuFeatures::leaf1Ecx, {0, 9, 12, 13, 19, 20, 22, 23, 26, 27, 28, 29}, {}},
      // BMI1, AVX2, BMI2; AVX-512 F, DQ, CD, BW, VL.
      {&CpuFeatures::leaf7Ebx, {3, 5, 8}, {16, 17, 28, 30, 31}},
      // LAHF, LZCNT.
      {&CpuFeatures::extendedLeaf1Ecx, {0, 5}, {}},
      {&CpuFeatures::xcr0, {1, 2}, {5, 6, 7}},
  };
  for (const Register& each : registers) {
    std::vector<Isa> levelWithout(32, Isa::Avx512);
    for (const int bit : each.level3) levelWithout[bit] = Isa::Sse2;
    for (const int bit : each.level4) levelWithout[bit] = Isa::Avx2;
    for (int bit = 0; bit < 32; ++bit) {
      CpuFeatures cpu{~0U, ~0U, ~0U, ~0U};
      cpu.*each.member ^= 1U << bit;
      EXPECT_EQ(highestLevelOf(cpu), levelWithout[bit]) << "register " << &each - registers << ", bit " << bit;
    }
  }
}

TEST(CpuFeatures, AreReadAsTheCompilersLibraryReadsThem) {
  const CpuFeatures cpu = readCpuFeatures();
  EXPECT_EQ((cpu.leaf1Ecx >> 20 & 1) != 0, __builtin_cpu_supports("sse4.2") != 0);
  EXPECT_EQ((cpu.leaf7Ebx >> 8 & 1) != 0, __builtin_cpu_supports("bmi2") != 0);
  EXPECT_EQ((cpu.extendedLeaf1Ecx >> 6 & 1) != 0, __builtin_cpu_supports("sse4a") != 0);
  EXPECT_EQ((cpu.xcr0 >> 2 & cpu.leaf1Ecx >> 28 & 1) != 0, __builtin_cpu_supports("avx") != 0);
}

}  // namespace
}  // namespace swivel
