// Cases from "Execution and Memory Dependencies" in the specification.
#include "check/hazards.hpp"

#include <gtest/gtest.h>

namespace swivel::check {
namespace {

using Missing = Hazard::Missing;

constexpr Scope kCopyWrite{VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};
constexpr Scope kVertexRead{VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, VK_ACCESS_2_SHADER_STORAGE_READ_BIT};
constexpr Scope kFragmentRead{VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_ACCESS_2_SHADER_STORAGE_READ_BIT};
constexpr Scope kCompute{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT};
constexpr Range kBytes{4096, 8192};

class Hazards : public testing::Test {
 protected:
  std::optional<Missing> access(Scope scope, Range range = kBytes) {
    const auto hazard = tracker.access({.timeline = queue, .scope = scope, .operation = ++operations}, range);
    return hazard ? std::optional(hazard->missing) : std::nullopt;
  }
  void barrier(std::initializer_list<Dependency> dependencies) { tracker.synchronize(queue, dependencies); }

  Timelines timelines;
  HazardTracker tracker{timelines};
  Timeline queue = timelines.add();
  Sequence operations = 0;
};

TEST_F(Hazards, BarriersChainThroughACommonStage) {
  access(kCopyWrite);
  barrier({{kCopyWrite, kCompute}});
  barrier({{kCompute, kFragmentRead}});
  EXPECT_EQ(access(kFragmentRead), std::nullopt);
  EXPECT_EQ(access(kVertexRead), Missing::Order);
}

TEST_F(Hazards, TheBarriersOfOneCommandDoNotChain) {
  access(kCopyWrite);
  barrier({{kCopyWrite, kCompute}, {kCompute, kFragmentRead}});
  EXPECT_EQ(access(kFragmentRead), Missing::Order);
}

TEST_F(Hazards, OnlyExecutionReachesLogicallyLaterStages) {
  access(kCopyWrite);
  barrier({{kCopyWrite, kVertexRead}});
  EXPECT_EQ(access(kFragmentRead), Missing::Visibility);
}

TEST_F(Hazards, AWriteAfterAReadNeedsOnlyALogicallyLaterSource) {
  access(kVertexRead);
  barrier({{{kFragmentRead.stages}, {kCopyWrite.stages}}});
  EXPECT_EQ(access(kCopyWrite), std::nullopt);
}

TEST_F(Hazards, CoherentShaderAccessesNeedOnlyAnExecutionDependency) {
  constexpr Scope kVertexWrite{kVertexRead.stages, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT};
  const auto coherent = [&](Scope scope) {
    return tracker.access({.timeline = queue, .scope = scope, .operation = ++operations, .isCoherent = true}, kBytes);
  };
  coherent(kVertexWrite);
  barrier({{{kVertexWrite.stages}, {kFragmentRead.stages}}});
  EXPECT_FALSE(coherent(kFragmentRead));
  EXPECT_EQ(access(kFragmentRead), Missing::Availability);
}

TEST_F(Hazards, TaskAndMeshShadersPrecedeFragmentsButNotVertexShaders) {
  constexpr Scope kTaskRead{VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, kVertexRead.access};
  const auto writeAfter = [&](Stages source) {
    tracker.forget(kBytes);
    access(kTaskRead);
    barrier({{{source}, {kCopyWrite.stages}}});
    return access(kCopyWrite);
  };
  EXPECT_EQ(writeAfter(VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT), std::nullopt);
  EXPECT_EQ(writeAfter(VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT), std::nullopt);
  EXPECT_EQ(writeAfter(kFragmentRead.stages), std::nullopt);
  EXPECT_EQ(writeAfter(kVertexRead.stages), Missing::Order);
}

TEST_F(Hazards, TheBuildStageCoversCopiesOfAccelerationStructures) {
  constexpr VkAccessFlags2 kWrite = VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;
  constexpr Scope kTrace{VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
                         VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR};
  access({VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR, kWrite});
  barrier({{{VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, kWrite}, kTrace}});
  EXPECT_EQ(access(kTrace), std::nullopt);
  EXPECT_EQ(access({kCompute.stages, kTrace.access}), Missing::Order);
}

TEST_F(Hazards, ARangeLimitsAvailability) {
  access(kCopyWrite);
  barrier({{kCopyWrite, kVertexRead, {4096, 5000}}});
  EXPECT_EQ(access(kVertexRead, {4096, 5000}), std::nullopt);
  EXPECT_EQ(access(kVertexRead, {4999, 5001}), Missing::Availability);
}

TEST_F(Hazards, ABarrierDoesNotReachAnotherQueue) {
  access(kCopyWrite);
  queue = timelines.add();
  barrier({{kEverything, kEverything}});
  EXPECT_EQ(access(kVertexRead), Missing::Order);
}

TEST_F(Hazards, TheHostLearnsOfWhatAQueueWaitedFor) {
  access(kCopyWrite);
  const Timeline other = timelines.add();
  timelines.wait(other, timelines.clockOf(queue));
  EXPECT_NE(tracker.findInFlight(kBytes), nullptr);
  timelines.wait(kHost, timelines.clockOf(other));
  EXPECT_EQ(tracker.findInFlight(kBytes), nullptr);
  EXPECT_EQ(access(kVertexRead), std::nullopt);
}

}  // namespace
}  // namespace swivel::check
