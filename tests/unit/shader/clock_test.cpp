// The shader clocks never go backwards, and read the same in every run.
#include <algorithm>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

using Times = std::vector<uint64_t>;

// What `body` leaves in `times[]`, in workgroups of 32 invocations. `i` is the global index.
Times timesOf(const std::string& body, uint64_t& clock, uint32_t groups = 1) {
  Times times(size_t{64} * groups);
  Kernel kernel(glsl(R"(#extension GL_ARB_shader_clock : require
                        #extension GL_EXT_shader_realtime_clock : require
                        layout(local_size_x = 32) in;
                        layout(binding = 0) buffer Times { uint64_t times[]; };
                        void main() { uint i = gl_GlobalInvocationID.x;)" +
                     body + "}"));
  kernel.bindings.clock = &clock;
  kernel.bind(times).run({groups, 1, 1});
  return times;
}

TEST(Clock, TheSubgroupsCountsWhatAnyOfItsLanesExecutes) {
  const auto elapsed = [](int iterations) {
    uint64_t clock = 0;
    const Times times =
        timesOf("uint64_t start = clockARB(); if (i == 3) for (int n = 0; n < " + std::to_string(iterations) +
                    "; ++n) times[40] += 1;\n"
                    "times[i] = packUint2x32(clock2x32ARB()) - start;",
                clock);
    EXPECT_EQ(clock, 0U);
    EXPECT_EQ(std::ranges::count(times.begin(), times.begin() + 16, times[0]), 16);
    EXPECT_GT(times[0], times[16]);
    return times[0];
  };
  EXPECT_GT(elapsed(200), elapsed(100) + 100);
  EXPECT_EQ(elapsed(300) - elapsed(200), elapsed(200) - elapsed(100));
}

TEST(Clock, ALoopThatWaitsForEitherEnds) {
  uint64_t clock = 0;
  const Times times = timesOf(R"(uint64_t start = clockARB();
                                 while (clockARB() - start < 1000 * i) {}
                                 times[i] = clockARB() - start;
                                 start = clockRealtimeEXT();
                                 while (clockRealtimeEXT() - start < 1000 * i) {}
                                 times[32 + i] = clockRealtimeEXT() - start;)",
                              clock);
  for (uint32_t i = 0; i < 64; ++i) EXPECT_GE(times[i], 1000U * (i % 32));
}

TEST(Clock, TheDevicesFollowsBarriersWorkgroupsAndDispatches) {
  const std::string body = R"(uint at = 64 * gl_WorkGroupID.x + gl_LocalInvocationIndex;
                              times[at] = clockRealtimeEXT();
                              barrier();
                              times[at + 32] = packUint2x32(clockRealtime2x32EXT());)";
  constexpr uint64_t kStart = UINT32_MAX - 100;
  uint64_t clock = kStart;
  const Times first = timesOf(body, clock, 200);
  EXPECT_GT(first.front(), kStart);
  EXPECT_TRUE(std::ranges::is_sorted(first));
  EXPECT_EQ(clock, first.back());
  EXPECT_GT(timesOf(body, clock, 200).front(), first.back());
  clock = kStart;
  EXPECT_EQ(timesOf(body, clock, 200), first);
}

}  // namespace
}  // namespace swivel::test
