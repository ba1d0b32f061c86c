// Dispatch, workgroup memory, barriers and subgroup operations.
#include <bit>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

using Size = std::array<uint32_t, 3>;

TEST(Compute, EveryInvocationRunsOnceWithItsOwnIds) {
  const Size groups{7, 2, 3};
  const Size first{3, 1, 2};
  const Spirv module = glsl(R"(
      layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
      layout(binding = 0) buffer Result { uint result[]; };
      void main() {
        uvec3 size = gl_WorkGroupSize, count = gl_NumWorkGroups, group = gl_WorkGroupID - uvec3(3, 1, 2);
        uint at = ((group.z * count.y + group.y) * count.x + group.x) * size.x * size.y * size.z;
        uvec3 id = gl_GlobalInvocationID + gl_LocalInvocationID;
        result[at + gl_LocalInvocationIndex] += id.x + 1000 * id.y + 1000000 * id.z;
      })");
  for (const Size size : {Size{1, 1, 1}, Size{3, 1, 1}, Size{2, 2, 1}, Size{5, 3, 2}, Size{8, 8, 2}, Size{32, 3, 2},
                          Size{1, 16, 2}, Size{48, 1, 1}, Size{24, 2, 3}}) {
    const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}, {2, 8, 4}};
    const VkSpecializationInfo specialization{3, entries, sizeof size, &size};
    const uint32_t invocations = size[0] * size[1] * size[2];
    Uints results(invocations * groups[0] * groups[1] * groups[2]);
    Kernel kernel(module);
    kernel.specialization = &specialization;
    kernel.bind(results).run(groups, first);
    EXPECT_EQ(results,
              tabulate(results.size(),
                       [&](uint32_t index) {
                         uint32_t sum = 0;
                         for (uint32_t axis = 0, local = index % invocations, group = index / invocations, weight = 1;
                              axis < 3; ++axis) {
                           sum +=
                               weight * ((first[axis] + group % groups[axis]) * size[axis] + 2 * (local % size[axis]));
                           local /= size[axis];
                           group /= groups[axis];
                           weight *= 1000;
                         }
                         return sum;
                       }))
        << testing::PrintToString(size);
  }
}

TEST(Compute, BarriersOrderAPrefixSumInMemoryThatStartsAsZero) {
  for (const uint32_t size : {10, 100}) {
    Uints results(size * 9);
    Kernel(glsl("layout(local_size_x = " + std::to_string(size) + R"() in;
        layout(binding = 0) buffer Result { uint result[]; };
        shared uint sums[gl_WorkGroupSize.x];
        void wait() { barrier(); }
        void main() {
          uint x = gl_LocalInvocationIndex;
          sums[x] += x;
          for (uint step = 1; step < gl_WorkGroupSize.x; step *= 2) {
            wait();
            uint before = x >= step ? sums[x - step] : 0;
            wait();
            sums[x] += before;
          }
          result[gl_GlobalInvocationID.x] = sums[x];
        })"))
        .bind(results)
        .run({9, 1, 1});
    EXPECT_EQ(results, tabulate(results.size(), [&](uint32_t i) { return i % size * (i % size + 1) / 2; }));
  }
}

// Each invocation stores where its neighbour did before the barrier, and no load comes between the two stores.
TEST(Compute, BarriersOrderStoresWithinASubgroup) {
  const std::pair<const char*, uint32_t> cases[] = {{"barrier()", 16}, {"subgroupBarrier()", 16}, {"barrier()", 64}};
  for (const auto& [barrier, size] : cases) {
    const Uints results = runMain("shared uint cells[256];", std::string("cells[2 * x + 2] = 1; ") + barrier + R"(;
        cells[2 * x] = 2;
        barrier();
        result[x] = cells[2 * x];)",
                                  size);
    EXPECT_EQ(results, Uints(size, 2)) << barrier << " of " << size;
  }
}

// As lanes of one subgroup, the workgroups that wait would keep the one with the lock from ever releasing it.
TEST(Compute, TinyWorkgroupsMayWaitForEachOther) {
  constexpr uint32_t kGroups = 40;
  for (const char* body :
       {"while (atomicCompSwap(lock, 0, 1) != 0) {} count += 1; memoryBarrier(); atomicExchange(lock, 0);",
        "uint ticket = atomicAdd(lock, 1); while (count != ticket) {} count = ticket + 1;"}) {
    Uints words(2);
    Kernel(glsl(std::string("layout(binding = 0) coherent buffer B { uint lock, count; }; void main() {") + body + "}"))
        .bind(words)
        .run({kGroups, 1, 1});
    EXPECT_EQ(words[1], kGroups) << body;
  }
}

// The lanes for which `x % 3 != 0`.
constexpr uint32_t kActive = 0x6db6;

uint32_t sumOver(uint32_t lanes) {
  uint32_t sum = 0;
  for (lanes &= kActive; lanes != 0; lanes &= lanes - 1) sum += std::countr_zero(lanes);
  return sum;
}

TEST(Subgroups, SeeOnlyActiveLanes) {
  using U = uint32_t;
  const std::pair<const char*, U (*)(U)> cases[] = {
      {"subgroupBallot(true).x", [](U) { return kActive; }},
      {"subgroupElect()", [](U x) { return U(x == 1); }},
      {"subgroupAll(x % 3 != 0) && !subgroupAny(x == 3) && subgroupAllEqual(x % 3 == 0)", [](U) { return 1U; }},
      {"subgroupBroadcastFirst(x) + subgroupBroadcast(x, 7)", [](U) { return 8U; }},
      {"subgroupAdd(x)", [](U) { return sumOver(~0U); }},
      {"subgroupInclusiveAdd(double(x))", [](U x) { return sumOver((2U << x) - 1); }},
      {"subgroupExclusiveAdd(x)", [](U x) { return sumOver((1U << x) - 1); }},
      {"subgroupClusteredAdd(x, 4)", [](U x) { return sumOver(15U << (x & 12)); }},
      {"subgroupExclusiveMin(int(x) - 9)", [](U x) { return x == 1 ? INT32_MAX : U(-8); }},
      {"subgroupMax(-float(x)) + 5", [](U) { return 4U; }},
      {"subgroupXor(x > 3)", [](U) { return U(std::popcount(kActive >> 4) % 2); }},
      {"subgroupBallotExclusiveBitCount(subgroupBallot(true))",
       [](U x) { return U(std::popcount(kActive & ((1U << x) - 1))); }},
      {"subgroupBallotFindMSB(uvec4(~0)) + subgroupBallotFindLSB(uvec4(8))", [](U) { return 18U; }},
      {"subgroupShuffle(x, 15 - x)", [](U x) { return 15 - x; }},
      {"gl_SubgroupGtMask.x + gl_SubgroupLeMask.x + gl_SubgroupSize", [](U) { return 0xffffU + 16; }}};
  for (const auto& [expression, model] : cases) {
    EXPECT_EQ(runMain("", std::string("if (x % 3 != 0) result[x] = uint(") + expression + ");"),
              tabulate(16, [model = model](U x) { return x % 3 != 0 ? model(x) : 0; }))
        << expression;
  }
}

TEST(Subgroups, MoveValuesBetweenLanes) {
  const Uints results = runMain("", R"(
      result[x] = subgroupShuffleXor(x, 5) + 100 * subgroupQuadSwapVertical(x) + 10000 * subgroupQuadBroadcast(x, 3) +
                  1000000 * (gl_SubgroupID + gl_NumSubgroups);)",
                                32);
  EXPECT_EQ(results, tabulate(32, [](uint32_t x) {
              return (x ^ 5) + 100 * (x ^ 2) + 10000 * (x | 3) + 1000000 * (x / 16 + 2);
            }));
}

TEST(Subgroups, LanesLeaveALoopApartAndMeetAfterIt) {
  const Uints results = runMain("", R"(
      for (;;) if (subgroupBroadcastFirst(x / 4) == x / 4) { result[x] = subgroupBallot(true).x; break; }
      result[x] |= subgroupBallot(true).x << 16;)");
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return 0xffff0000 | 15U << (x & 12); }));
}

}  // namespace
}  // namespace swivel::test
