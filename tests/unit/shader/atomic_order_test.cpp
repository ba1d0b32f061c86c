// Dispatches whose result depends on the order of their atomics give that of one workgroup after another.
#include <bit>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

Spirv kernelOf(uint32_t size, const std::string& body, const std::string& qualifier = "") {
  return glsl(R"(
      #extension GL_EXT_shader_atomic_float : require
      #extension GL_EXT_shader_atomic_float2 : require
      layout(local_size_x = )" +
              std::to_string(size) + R"() in;
      layout(binding = 0) )" +
              qualifier + R"( buffer B { uint n, m; float sum; uint v[]; };
      shared uint base, count;
      void main() {
        uint group = gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
        uint i = group * gl_WorkGroupSize.x + gl_LocalInvocationIndex;)" +
              body + "}");
}

enum Word { kN, kM, kSum, kList };

Uints run(const Spirv& module, std::array<uint32_t, 3> groups, size_t listLength = 0) {
  Uints words(kList + listLength);
  Kernel(module).bind(words).run(groups);
  return words;
}

Uints listOf(const Uints& words) { return {words.begin() + kList, words.end()}; }

TEST(AtomicOrder, OnlyWorkThatCanShowItIsOrdered) {
  const std::pair<const char*, bool> cases[] = {{"atomicAdd(v[i % 7], 1); atomicAdd(n, -1);", false},
                                                {"uint unused = atomicOr(n, i);", false},
                                                {"atomicMin(sum, float(i));", false},
                                                {"v[i] = atomicAdd(count, 1) + atomicExchange(base, i);", false},
                                                {"v[atomicAdd(n, 1)] = i;", true},
                                                {"uint old = atomicMax(n, i); if (old == 3) m = 1;", true},
                                                {"atomicExchange(n, i);", true},
                                                {"atomicCompSwap(n, 0, i);", true},
                                                {"atomicAdd(sum, 1.0);", true},
                                                {"atomicAdd(n, 1); atomicMax(n, i);", true}};
  for (const auto& [body, ordered] : cases) {
    Uints words;
    EXPECT_EQ(Kernel(kernelOf(16, body)).bind(words).create()->info().atomics.needsOrder(), ordered) << body;
  }
}

TEST(AtomicOrder, AppendsFollowTheInvocations) {
  const char* const bodies[] = {"v[atomicAdd(n, 1)] = i;", "base = 0; v[atomicAdd(n, 1) + base] = i;", R"(
      uint offset = atomicAdd(count, 1);
      barrier();
      if (gl_LocalInvocationIndex == 0) base = atomicAdd(n, count);
      barrier();
      v[base + offset] = i;)"};
  for (const char* body : bodies) {
    for (const uint32_t size : {1, 3, 16, 40}) {
      const uint32_t total = 1001 * 7 * size;
      EXPECT_TRUE(listOf(run(kernelOf(size, body), {1001, 7, 1}, total)) == counting(total)) << size << body;
    }
  }
}

TEST(AtomicOrder, AppendsThroughADeviceAddressFollowTheInvocations) {
  constexpr uint32_t kTotal = 5000 * 64;
  Uints list(1 + kTotal);
  std::vector<uint32_t*> address{list.data()};
  Kernel(glsl(R"(
      #extension GL_EXT_buffer_reference : require
      layout(local_size_x = 64) in;
      layout(buffer_reference, buffer_reference_align = 4) buffer List { uint n, v[]; };
      layout(binding = 0) buffer B { List list; };
      uint reserve(List from) { return atomicAdd(from.n, 1); }
      void main() { list.v[reserve(list)] = gl_GlobalInvocationID.x; })"))
      .bind(address)
      .run({5000, 1, 1});
  EXPECT_TRUE(Uints(list.begin() + 1, list.end()) == counting(kTotal));
}

TEST(AtomicOrder, FloatSumsExchangesAndMixedOperationsFollowTheInvocations) {
  constexpr uint32_t kTotal = 5000 * 32;
  float sum = 0;
  for (uint32_t i = 0; i < kTotal; ++i) sum += float(i % 1013) * 0.37F;
  EXPECT_EQ(run(kernelOf(32, "atomicAdd(sum, float(i % 1013) * 0.37);"), {5000, 1, 1})[kSum],
            std::bit_cast<uint32_t>(sum));
  EXPECT_EQ(run(kernelOf(32, "atomicExchange(n, i);"), {5000, 1, 1})[kN], kTotal - 1);

  uint32_t mixed = 0;
  for (uint32_t group = 0; group < 50000; ++group) mixed = (mixed + group) ^ (group * 77);
  EXPECT_EQ(run(kernelOf(16, "if (i % 16 == 0) { atomicAdd(n, group); atomicXor(n, group * 77); }"), {50000, 1, 1})[kN],
            mixed);
}

TEST(AtomicOrder, FloatMinimaAndMaximaTellTheZerosApart) {
  const std::string negativeZero = "uintBitsToFloat(0x80000000u + n)";
  EXPECT_EQ(run(kernelOf(1, "atomicMin(sum, " + negativeZero + "); atomicMin(sum, float(n));"), {1, 1, 1})[kSum],
            0x80000000);
  EXPECT_EQ(run(kernelOf(1, "atomicMax(sum, " + negativeZero + ");"), {1, 1, 1})[kSum], 0);
}

// The wait comes before any atomic, so it must not start until the workgroup's turn.
TEST(AtomicOrder, AWorkgroupMayLookBackAtEarlierOnes) {
  const Spirv module = kernelOf(32, R"(
      if (gl_LocalInvocationIndex != 0) return;
      uint before = 0;
      while (group != 0 && before == 0) before = v[group - 1];
      atomicExchange(v[group], before + 1);)",
                                "coherent");
  EXPECT_EQ(listOf(run(module, {3000, 1, 1}, 3000)), counting(3000, 1));
}

TEST(AtomicOrder, AWorkgroupMayWaitForLaterOnes) {
  const Spirv module = kernelOf(32, R"(
      if (gl_LocalInvocationIndex == 0) {
        atomicAdd(n, 1);
        while (atomicAdd(n, 0) < gl_NumWorkGroups.x) {}
        v[atomicAdd(m, 1)] = group;
      }
      barrier();)");
  EXPECT_EQ(listOf(run(module, {4, 1, 1}, 4)), (Uints{3, 0, 1, 2}));
}

}  // namespace
}  // namespace swivel::test
