// While frames are saved or commands inspected, a submission that waits for nothing has finished when it returns.
#include <thread>

#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using client::check;

constexpr VkDeviceSize kBytes = 4 << 20;

// Nothing is presented, so nothing is written there. The driver reads this when the first test loads it.
const bool kSavesFrames = setenv("SWIVEL_FRAMES", "unused", 1) == 0;

// A device with two queues, and a mapped buffer that a submission fills with a number.
class Synchronous : public testing::Test {
 protected:
  struct Submit {
    int queue = 0;
    uint32_t fill = 0;
    uint64_t wait = 0;
    uint64_t signal = 0;
  };

  void SetUp() override {
    ASSERT_TRUE(kSavesFrames);
    const float priorities[] = {1, 1};
    const VkDeviceQueueCreateInfo queueInfo{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 2, priorities};
    VkPhysicalDeviceVulkan12Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                              .hostQueryReset = VK_TRUE,
                                              .timelineSemaphore = VK_TRUE};
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queueInfo};
    VkDevice handle = VK_NULL_HANDLE;
    check(vkCreateDevice(testedDevice().physical(), &info, nullptr, &handle), "create a device");
    device = {nullptr, handle,
              [](std::nullptr_t, VkDevice it, const VkAllocationCallbacks*) { vkDestroyDevice(it, nullptr); }};
    for (uint32_t index = 0; index < 2; ++index) vkGetDeviceQueue(device, 0, index, &queues[index]);

    pool = client::create(device, vkCreateCommandPool, vkDestroyCommandPool,
                          {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    timeline =
        client::create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
    memory = client::create(device, vkAllocateMemory, vkFreeMemory,
                            {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, kBytes});
    buffer =
        client::create(device, vkCreateBuffer, vkDestroyBuffer,
                       {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kBytes, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
    check(vkBindBufferMemory(device, buffer, memory, 0), "bind memory");
    check(vkMapMemory(device, memory, 0, kBytes, 0, reinterpret_cast<void**>(&words)), "map memory");
    words[kBytes / 4 - 1] = 0;
  }
  void TearDown() override { EXPECT_EQ(vkDeviceWaitIdle(device), VK_SUCCESS); }

  void submit(const Submit& what, FunctionRef<void(VkCommandBuffer)> first = [](VkCommandBuffer) {}) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device, &allocation, &commands), "allocate commands");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands, &begin), "begin commands");
    first(commands);
    vkCmdFillBuffer(commands, buffer, 0, kBytes, what.fill);
    check(vkEndCommandBuffer(commands), "end commands");
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &what.wait, 1, &what.signal};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSubmitInfo info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO, &values,           1, timeline.address(), &stage, 1, &commands,
        what.signal == 0 ? 0U : 1U,    timeline.address()};
    check(vkQueueSubmit(queues[what.queue], 1, &info, VK_NULL_HANDLE), "submit");
  }

  uint32_t filled() const { return words[kBytes / 4 - 1]; }

  client::Owned<VkDevice, std::nullptr_t> device;
  VkQueue queues[2] = {};
  client::Owned<VkCommandPool> pool;
  client::Owned<VkSemaphore> timeline;
  client::Owned<VkDeviceMemory> memory;
  client::Owned<VkBuffer> buffer;
  uint32_t* words = nullptr;
};

TEST_F(Synchronous, ASubmissionHasFinishedWhenItReturns) {
  for (uint32_t number = 1; number <= 20; ++number) {
    submit({.queue = int(number % 2), .fill = number});
    EXPECT_EQ(filled(), number);
  }
}

TEST_F(Synchronous, WorkThatTheHostReleasesHasFinishedWhenItDoes) {
  submit({.fill = 1, .wait = 1});
  submit({.fill = 2});
  EXPECT_EQ(filled(), 0U);
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
  check(vkSignalSemaphore(device, &signal), "signal");
  EXPECT_EQ(filled(), 2U);
}

TEST_F(Synchronous, WorkThatAnotherQueueReleasesHasFinishedToo) {
  submit({.queue = 0, .fill = 2, .wait = 1});
  submit({.queue = 1, .fill = 1, .signal = 1});
  EXPECT_EQ(filled(), 2U);
}

TEST_F(Synchronous, AQueueThatWaitsForTheHostsEventHoldsNobodyUp) {
  const auto event = client::create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  submit({.queue = 0, .fill = 2}, [&](VkCommandBuffer commands) {
    vkCmdWaitEvents(commands, 1, event.address(), VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                    nullptr, 0, nullptr, 0, nullptr);
  });
  submit({.queue = 1, .fill = 1});
  EXPECT_EQ(filled(), 1U);
  check(vkSetEvent(device, event), "set an event");
  EXPECT_EQ(filled(), 2U);
  check(vkDeviceWaitIdle(device), "wait");
}

TEST_F(Synchronous, AQueueThatWaitsForAnothersQueryHoldsNobodyUp) {
  const auto queries =
      client::create(device, vkCreateQueryPool, vkDestroyQueryPool,
                     {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  vkResetQueryPool(device, queries, 0, 1);
  submit({.queue = 0, .fill = 2}, [&](VkCommandBuffer commands) {
    vkCmdCopyQueryPoolResults(commands, queries, 0, 1, buffer, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
  });
  submit({.queue = 1, .fill = 1}, [&](VkCommandBuffer commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, queries, 0);
  });
  EXPECT_EQ(filled(), 2U);
  check(vkDeviceWaitIdle(device), "wait");
}

TEST_F(Synchronous, ThreadsMaySubmitAtOnce) {
  const auto signalFences = [&](VkQueue queue) {
    for (int round = 0; round < 200; ++round) {
      const auto fence = client::create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
      check(vkQueueSubmit(queue, 0, nullptr, fence), "submit");
      EXPECT_EQ(vkGetFenceStatus(device, fence), VK_SUCCESS);
      check(vkQueueWaitIdle(queue), "wait");
    }
  };
  const std::jthread other(signalFences, queues[1]);
  signalFences(queues[0]);
}

}  // namespace
}  // namespace swivel::test
