// All of a process's devices and queues write to one dump.
#include "tests/driver/dump/inspected_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Dump = InspectedTest;

TEST_F(Dump, IsSharedByTheDevicesOfAProcess) {
  const Buffer first(device, 4);
  const Device other(testedManifest());
  const Buffer second(other, 4);
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    other.run([&](VkCommandBuffer earlier) { vkCmdFillBuffer(earlier, second, 0, 4, 0x02020202); });
    vkCmdFillBuffer(commands, first, 0, 4, 0x01010101);
  });
  ASSERT_EQ(entries.size(), 2U);
  EXPECT_EQ(contentsOf(entries[0].outputs.at(0)), Bytes(4, 2));
  EXPECT_EQ(contentsOf(entries[1].outputs.at(0)), Bytes(4, 1));
}

TEST_F(Dump, NumbersTheCommandsOfTwoQueuesInTheOrderOfSubmission) {
  const float priorities[2] = {};
  const VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 2, priorities};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
  VkDevice raw = VK_NULL_HANDLE;
  check(vkCreateDevice(device.physical(), &info, nullptr, &raw), "create a device");
  const std::unique_ptr<VkDevice_T, void (*)(VkDevice)> owner(raw,
                                                              [](VkDevice done) { vkDestroyDevice(done, nullptr); });
  const auto memory = create(raw, vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 8});
  const auto buffer = create(raw, vkCreateBuffer, vkDestroyBuffer,
                             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 8, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  check(vkBindBufferMemory(raw, buffer, memory, 0), "bind memory");
  const auto pool =
      create(raw, vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  constexpr size_t kFills = 50;
  const auto fillOnQueue = [&](uint32_t index) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, {}, 1};
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(raw, &allocation, &commands), "allocate commands");
    vkBeginCommandBuffer(commands, &begin);
    for (size_t fill = 0; fill < kFills; ++fill) vkCmdFillBuffer(commands, buffer, 4 * index, 4, 0);
    vkEndCommandBuffer(commands);
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(raw, 0, index, &queue);
    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    check(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE), "submit");
  };
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer) {
    fillOnQueue(1);
    fillOnQueue(0);
    vkDeviceWaitIdle(raw);
  });
  ASSERT_EQ(entries.size(), 2 * kFills);
  for (size_t index = 0; index < entries.size(); ++index)
    EXPECT_EQ(entries[index].outputs.at(0).bufferOffset, index < kFills ? 4U : 0U);
}

}  // namespace
}  // namespace swivel::test
