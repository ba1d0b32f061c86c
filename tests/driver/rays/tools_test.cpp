// Runs this program's other tests under the `swivel` command. Their first three commands build the world.
#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

class RayTools : public testing::Test {
 protected:
  ShellResult run(const std::string& swivel, const std::string& tests) const {
    return shell(folder_, "swivel " + swivel + " -- rays_tests --gtest_brief=1 '--gtest_filter=" + tests + "'");
  }

  ScratchFolder folder_;
};

TEST_F(RayTools, TraceFollowsARayGenerationInvocation) {
  EXPECT_TRUE(run("trace --invocation 5,2 --command 4", "RayPipelines.MeetWhatTheModelDoes")
                  .is(0, {"ray generation invocation (5, 2, 0)", "LaunchSizeKHR = (13, 7, 1)",
                          "hit = (2, 1.25, 1, 200, 0, 0, 0, 0, 0, 2.65, 1, 1, 0.5, 0)  [ray payload]"}));
}

TEST_F(RayTools, TraceShowsAQuerysResults) {
  EXPECT_TRUE(run("trace --invocation 31 --command 4", "RayQueries.MeetWhatTheModelDoes")
                  .is(0, {"RayQueryProceedKHR(query) = true", "RayQueryGetIntersectionTKHR(query, 1) = 1.25"}));
}

TEST_F(RayTools, ADumpHoldsALaunchsShadersAndOutputs) {
  ASSERT_TRUE(run("run --dump dump", "RayPipelines.MeetWhatTheModelDoes").is(0));
  EXPECT_TRUE(
      shell(folder_, "cat dump/manifest.json")
          .is(0, {"vkCmdTraceRaysKHR", "\"rgen\"", "\"rchit\"", "\"rahit\"", "\"rint\"", "000004-storage0.raw"}));
}

TEST_F(RayTools, ATimeoutNamesTheCalleeThatNeverEnds) {
  EXPECT_TRUE(
      shell(folder_, "SWIVEL_TIMEOUT=0.3 rays_tests --gtest_also_run_disabled_tests '--gtest_filter=*ACalleeNeverEnds'")
          .is(0, {"the miss shader 'main'", "was still running"}));
}

TEST_F(RayTools, CheckFindsOnlyTheMissingBarriers) {
  EXPECT_TRUE(run("check", "RayPipelines.MeetWhat*:RayPipelines.CallEach*:RayQueries.MayBe*").is(0, {"no findings"}));
  EXPECT_TRUE(run("check", "RayMistakes.NoBarrierAfterABuild*")
                  .is(1, {"read-after-write", "culprit: vkCmdTraceRaysKHR", "vkCmdBuildAccelerationStructuresKHR"}));
  EXPECT_TRUE(run("check", "RayMistakes.NoBarrierAfterFilling*")
                  .is(1, {"read-after-write", "culprit: vkCmdTraceRaysKHR", "written by: vkCmdUpdateBuffer"}));
}

}  // namespace
}  // namespace swivel::test
