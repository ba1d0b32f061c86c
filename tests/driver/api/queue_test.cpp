// Submission, fences, semaphores, events and queries.
#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

constexpr uint64_t kForever = UINT64_MAX;
constexpr uint64_t kMoment = 2'000'000;

class Queue : public LoaderTest {
 protected:
  Owned<VkFence> makeFence(VkFenceCreateFlags flags = 0) {
    return create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, flags});
  }
  Owned<VkSemaphore> makeSemaphore(VkSemaphoreType type) {
    const VkSemaphoreTypeCreateInfo chained{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    return create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &chained});
  }
  Owned<VkQueryPool> makeQueries(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics = 0) {
    auto pool = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                       {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics});
    vkResetQueryPool(device, pool, 0, count);
    return pool;
  }
  Words resultsOf(VkQueryPool pool, uint32_t count, uint32_t wordsEach,
                  VkQueryResultFlags flags = VK_QUERY_RESULT_WAIT_BIT) {
    Words words(size_t{count} * wordsEach, 77);
    vkGetQueryPoolResults(device, pool, 0, count, words.size() * 4, words.data(), wordsEach * 4ULL, flags);
    return words;
  }
  void submit(const Commands& commands) {
    ASSERT_EQ(commands.end(), VK_SUCCESS);
    const VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands.address()};
    ASSERT_EQ(vkQueueSubmit(device.queue(), 1, &info, fence), VK_SUCCESS);
  }
  VkResult waitForFence(uint64_t timeout) { return vkWaitForFences(device, 1, fence.address(), VK_TRUE, timeout); }

  const Owned<VkFence> fence = makeFence();
  const Buffer word{device, 4};
};

TEST_F(Queue, FencesAreWaitedForTogetherOrAlone) {
  const Owned<VkFence> signaled = makeFence(VK_FENCE_CREATE_SIGNALED_BIT);
  const VkFence both[] = {fence, signaled};
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_FALSE, kForever), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_TRUE, kMoment), VK_TIMEOUT);
  ASSERT_EQ(vkQueueSubmit(device.queue(), 0, nullptr, fence), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device, 2, both, VK_TRUE, kForever - 1), VK_SUCCESS);
  vkResetFences(device, 2, both);
  EXPECT_EQ(vkGetFenceStatus(device, signaled), VK_NOT_READY);
}

TEST_F(Queue, AWaitMayBeSubmittedBeforeItsSignal) {
  const auto timeline = makeSemaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  const auto binary = makeSemaphore(VK_SEMAPHORE_TYPE_BINARY);
  const Commands commands(device);
  vkCmdFillBuffer(commands, word, 0, 4, 5);
  ASSERT_EQ(commands.end(), VK_SUCCESS);

  const auto at = [](VkSemaphore semaphore, uint64_t value) {
    return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value,
                                 VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  };
  const VkSemaphoreSubmitInfo chain[] = {at(timeline, 2), at(binary, 0), at(timeline, 3)};
  const VkCommandBufferSubmitInfo work{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
  const VkSubmitInfo2 submits[] = {
      {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &chain[0], 0, nullptr, 1, &chain[1]},
      {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &chain[1], 1, &work, 1, &chain[2]}};
  ASSERT_EQ(vkQueueSubmit2(device.queue(), 2, submits, fence), VK_SUCCESS);

  VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
  vkSignalSemaphore(device, &signal);
  EXPECT_EQ(waitForFence(kMoment), VK_TIMEOUT);
  EXPECT_EQ(word.read<uint32_t>(), Words{0});
  signal.value = 2;
  vkSignalSemaphore(device, &signal);
  const VkSemaphoreWaitInfo wait{
      VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, timeline.address(), &chain[2].value};
  EXPECT_EQ(vkWaitSemaphores(device, &wait, kForever), VK_SUCCESS);
  EXPECT_EQ(word.read<uint32_t>(), Words{5});
  EXPECT_EQ(waitForFence(kForever), VK_SUCCESS);
}

TEST_F(Queue, AnEventHoldsCommandsBack) {
  const auto event = create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  const Commands commands(device);
  vkCmdWaitEvents(commands, 1, event.address(), VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, nullptr,
                  0, nullptr, 0, nullptr);
  vkCmdFillBuffer(commands, word, 0, 4, 5);
  vkCmdResetEvent2(commands, event, VK_PIPELINE_STAGE_2_TRANSFER_BIT);
  submit(commands);
  EXPECT_EQ(waitForFence(kMoment), VK_TIMEOUT);
  vkSetEvent(device, event);
  ASSERT_EQ(waitForFence(kForever), VK_SUCCESS);
  EXPECT_EQ(word.read<uint32_t>(), Words{5});
  EXPECT_EQ(vkGetEventStatus(device, event), VK_EVENT_RESET);
}

TEST_F(Queue, ALongCommandBufferRunsAgainAndForgetsWhenReset) {
  constexpr uint32_t kCount = 3000;
  const Buffer words(device, kCount * sizeof(uint32_t));
  Words expected(kCount);
  const Commands commands(device);
  for (uint32_t index = 0; index < kCount; ++index)
    vkCmdFillBuffer(commands, words, index * 4ULL, 4, expected[index] = index + 1);
  ASSERT_EQ(commands.end(), VK_SUCCESS);
  for (int run = 0; run < 2; ++run) {
    commands.submitAndWait();
    EXPECT_EQ(words.read<uint32_t>(), expected);
    std::memset(words.mapped().data(), 0, words.size());
  }
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  vkBeginCommandBuffer(commands, &begin);
  ASSERT_EQ(commands.end(), VK_SUCCESS);
  commands.submitAndWait();
  EXPECT_EQ(words.read<uint32_t>(), Words(kCount));
}

TEST_F(Queue, OcclusionAndStatisticsQueriesOverlap) {
  const auto occlusion = makeQueries(VK_QUERY_TYPE_OCCLUSION, 3);
  const auto statistics = makeQueries(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                      VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                                          VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT);
  const Image target = wordImage(device, 7);
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass, {.vertex = coveringTriangle(), .fragment = writing("1")});
  runPass(device, pass, [&](VkCommandBuffer commands) {
    drawWith(commands, pipeline);
    vkCmdBeginQuery(commands, statistics, 0, 0);
    for (uint32_t query = 0; query < 2; ++query) {
      vkCmdBeginQuery(commands, occlusion, query, VK_QUERY_CONTROL_PRECISE_BIT);
      vkCmdDraw(commands, 3, query + 1, 0, 0);
      vkCmdEndQuery(commands, occlusion, query);
    }
    vkCmdEndQuery(commands, statistics, 0);
  });
  EXPECT_EQ(resultsOf(occlusion, 3, 2, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT), (Words{7, 1, 14, 1, 77, 0}));
  EXPECT_EQ(resultsOf(statistics, 1, 2), (Words{9, 3}));
}

TEST_F(Queue, AMultiviewQueryTakesAPlaceForEachView) {
  const auto occlusion = makeQueries(VK_QUERY_TYPE_OCCLUSION, 2);
  const Image target = wordImage(device, 7, 3);
  const RenderPass pass(device, {.attachments = {{&target}}, .subpasses = {{.colors = {0}, .viewMask = 0b101}}});
  const Pipeline pipeline(device, pass, {.vertex = coveringTriangle(), .fragment = writing("1")});
  runPass(device, pass, [&](VkCommandBuffer commands) {
    vkCmdBeginQuery(commands, occlusion, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    drawWith(commands, pipeline);
    vkCmdEndQuery(commands, occlusion, 0);
  });
  const Words results = resultsOf(occlusion, 2, 1, 0);
  EXPECT_EQ(results[0] + results[1], 14U);
}

TEST_F(Queue, ComputeInvocationsAndTimestampsAreCopiedToBuffers) {
  const auto statistics =
      makeQueries(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
  const auto timestamps = makeQueries(VK_QUERY_TYPE_TIMESTAMP, 2);
  const Pipeline pipeline(device, {.shader = computing("layout(local_size_x = 5) in; void main() {}")});
  const Buffer results(device, 3 * sizeof(uint64_t));
  const uint64_t before = monotonicNanoseconds();
  device.run([&](VkCommandBuffer commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, timestamps, 0);
    vkCmdBeginQuery(commands, statistics, 0, 0);
    pipeline.bind(commands);
    vkCmdDispatch(commands, 2, 3, 1);
    vkCmdEndQuery(commands, statistics, 0);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, timestamps, 1);
    constexpr VkQueryResultFlags kFlags = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT;
    vkCmdCopyQueryPoolResults(commands, statistics, 0, 1, results, 0, 8, kFlags);
    vkCmdCopyQueryPoolResults(commands, timestamps, 0, 2, results, 8, 8, kFlags);
    vkCmdResetQueryPool(commands, statistics, 0, 1);
  });
  const std::vector<uint64_t> values = results.read<uint64_t>();
  EXPECT_EQ(values[0], 30U);
  // A coarse clock may not move between any two of these.
  EXPECT_LE(before, values[1]);
  EXPECT_LE(values[1], values[2]);
  EXPECT_LE(values[2], monotonicNanoseconds());
  EXPECT_EQ(resultsOf(statistics, 1, 2, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT), (Words{77, 0}));
}

}  // namespace
}  // namespace swivel::test
