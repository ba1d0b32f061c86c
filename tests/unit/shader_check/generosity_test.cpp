// These follow SWIVEL_MEDIUMP and SWIVEL_SUBGROUP_SIZE, and CTest runs them with several values.
#include <algorithm>
#include <numeric>

#include "base/settings.hpp"
#include "shader/subgroup_size.hpp"
#include "tests/unit/shader_check/monitor.hpp"

namespace swivel::test {
namespace {

TEST(Mediump, ComputesInTheWidthThatIsSet) {
  const Uints result = runMain(
      "", R"(mediump float a = float(x) + 2048.0; mediump float big = a * a; mediump int n = int(x) + 1; n *= 40000;
                                      if (x == 3) { result[0] = uint(a); result[1] = uint(isinf(big)); result[2] = uint(n); })",
      16, 3);
  // 2051 is a tie, and 160000 wraps twice.
  const Uints expected = settings().mediumpBits == 16 ? Uints{2052, 1, 160000 - 2 * 65536} : Uints{2051, 0, 160000};
  EXPECT_EQ(result, expected);
}

std::string kindsOfMediump(const std::string& body, const std::string& output) {
  return kindsOf("mediump float m = f;" + body + "result[x] = floatBitsToUint(" + output + ");");
}

TEST(Mediump, OverflowAndGrossChangeAreFindings) {
  EXPECT_EQ(kindsOfMediump("mediump float big = m * m * m;", "big / 1000"), "mediump-overflow");
  EXPECT_EQ(kindsOfMediump("mediump vec2 v = vec2(m * 10, 1); mediump float n = length(v);", "n"), "mediump-overflow");
  EXPECT_EQ(kindsOfMediump("mediump float time = m + 5000.5;", "fract(time)"), "mediump-precision");
  EXPECT_EQ(kindsOfMediump("mediump float sum = 2040; for (uint i = 0; i < 1500; ++i) sum += 1;", "sum"),
            "mediump-precision");
  EXPECT_EQ(kindsOfMediump("mediump int n = int(m) * 1000;", "float(n)"), "mediump-overflow");
}

TEST(Mediump, RoundingAndHarmlessOverflowAreNot) {
  EXPECT_EQ(kindsOfMediump("mediump float big = m * m * m;", "min(big, 1)"), "");
  EXPECT_EQ(kindsOfMediump("mediump float big = m * m * m;", "big > 100 ? 1.0 : 0.0"), "");
  EXPECT_EQ(kindsOfMediump("mediump float third = m / 3;", "fract(third * 3) + step(7.0, third * 3)"), "");
  EXPECT_EQ(kindsOfMediump("mediump float glint = pow(m / 63, 64);", "glint"), "");
  EXPECT_EQ(kindsOfMediump("mediump float far = m * 999.1;", "far"), "");
}

// Not a multiple of 16, so the last subgroup is partial.
constexpr uint32_t kInvocations = 150;

// The invocations of x's subgroup that are active.
Uints peersOf(uint32_t x, FunctionRef<bool(uint32_t)> isActive) {
  const uint32_t first = x / shader::subgroupSize() * shader::subgroupSize();
  Uints peers;
  for (uint32_t peer = first; peer < std::min(first + shader::subgroupSize(), kInvocations); ++peer) {
    if (isActive(peer)) peers.push_back(peer);
  }
  return peers;
}

uint32_t sumOf(const Uints& values) { return std::accumulate(values.begin(), values.end(), 0U); }

TEST(Subgroups, BuiltInsDescribeThem) {
  const uint32_t size = shader::subgroupSize();
  const Uints result =
      runMain("", R"(uvec4 v = uvec4(gl_SubgroupSize, gl_NumSubgroups, gl_SubgroupID, gl_SubgroupInvocationID);
                                      result[x] = v.x << 24 | v.y << 16 | v.z << 8 | v.w;)",
              kInvocations);
  EXPECT_EQ(result, tabulate(kInvocations, [&](uint32_t x) {
              return size << 24 | (kInvocations + size - 1) / size << 16 | x / size << 8 | x % size;
            }));
  EXPECT_EQ(
      runMain("",
              "result[x] = subgroupBallotBitCount(gl_SubgroupGtMask) << 8 | subgroupBallotFindMSB(gl_SubgroupLeMask);",
              kInvocations),
      tabulate(kInvocations, [&](uint32_t x) { return (size - 1 - x % size) << 8 | x % size; }));
}

TEST(Subgroups, OperationsSeeExactlyTheActiveInvocations) {
  // Some runs of 16 are wholly inactive.
  const auto isActive = [](uint32_t x) { return x % 3 != 0 && x / 16 % 3 != 1; };
  const auto expectResults = [&](const std::string& expression, FunctionRef<uint32_t(uint32_t, Uints)> model) {
    EXPECT_EQ(runMain("", "if (x % 3 != 0 && x / 16 % 3 != 1) result[x] = uint(" + expression + ");", kInvocations),
              tabulate(kInvocations, [&](uint32_t x) { return isActive(x) ? model(x, peersOf(x, isActive)) : 0; }))
        << expression;
  };
  const auto before = [](uint32_t x, const Uints& peers) { return Uints(peers.begin(), std::ranges::find(peers, x)); };
  expectResults("subgroupAdd(x)", [](uint32_t, const Uints& peers) { return sumOf(peers); });
  expectResults("subgroupMax(double(x))", [](uint32_t, const Uints& peers) { return peers.back(); });
  expectResults("subgroupExclusiveAdd(x)", [&](uint32_t x, const Uints& peers) { return sumOf(before(x, peers)); });
  expectResults("subgroupBroadcastFirst(x)", [](uint32_t, const Uints& peers) { return peers[0]; });
  expectResults("subgroupElect()", [](uint32_t x, const Uints& peers) { return x == peers[0]; });
  expectResults("subgroupAny(x == 55)", [](uint32_t, const Uints& peers) { return std::ranges::count(peers, 55); });
  expectResults("subgroupBallotExclusiveBitCount(subgroupBallot(true))",
                [&](uint32_t x, const Uints& peers) { return before(x, peers).size(); });
  expectResults("subgroupShuffleXor(x, gl_SubgroupSize - 1)", [](uint32_t x, const Uints& peers) {
    const uint32_t mirror = x ^ (shader::subgroupSize() - 1);
    return std::ranges::count(peers, mirror) != 0 ? mirror : 0;
  });
}

TEST(Subgroups, ReconvergeInEachIterationOfALoop) {
  const Uints result = runMain("", R"(uint sum = 0;
      for (uint i = 0; i < 2 + x / 16 % 4; ++i) {
        if ((x / 16 + i) % 2 == 0) sum += subgroupAdd(x) * (i + 1);
      }
      barrier();
      result[x] = sum + subgroupAdd(1);)",
                               kInvocations);
  EXPECT_EQ(result, tabulate(kInvocations, [](uint32_t x) {
              auto sum = uint32_t(peersOf(x, [](uint32_t) { return true; }).size());
              for (uint32_t i = 0; i < 5; ++i) {
                const auto takesPart = [&](uint32_t y) { return i < 2 + y / 16 % 4 && (y / 16 + i) % 2 == 0; };
                if (takesPart(x)) sum += sumOf(peersOf(x, takesPart)) * (i + 1);
              }
              return sum;
            }));
}

TEST(Subgroups, MeetAtTheirOwnBarriersAndAroundOrderedAtomics) {
  const uint32_t last = shader::subgroupSize() - 1;
  EXPECT_EQ(runMain("shared uint tile[128];",
                    "tile[x] = x; subgroupBarrier(); result[x] = tile[x ^ (gl_SubgroupSize - 1)];", 128),
            tabulate(128, [&](uint32_t x) { return x ^ last; }));
  const Uints slots = runMain("", R"(uint first = 0; uint count = subgroupAdd(1);
      if (subgroupElect()) first = atomicAdd(result[150], count);
      result[x] = subgroupBroadcastFirst(first) + subgroupExclusiveAdd(1);)",
                              kInvocations, kInvocations + 1);
  EXPECT_EQ(slots, counting(kInvocations + 1));
}

}  // namespace
}  // namespace swivel::test
