#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <thread>

#include "tests/driver/sparse/sparse_test.hpp"

namespace swivel::test {
namespace {

class SparseBuffers : public SparseTest {
 protected:
  Owned<VkBuffer> sparseBuffer(VkDeviceSize blocks) const {
    return create(device, vkCreateBuffer, vkDestroyBuffer,
                  {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                   .flags = kPartiallyResident,
                   .size = blocks * kSparseBlock,
                   .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                            VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                            VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
  }
  // Zink takes the first type, whatever the buffer asks for.
  Owned<VkDeviceMemory> allocate(VkDeviceSize blocks, bool isOfFirstType = false) const {
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device, sparseBuffer(blocks), &requirements);
    if (isOfFirstType) requirements.memoryTypeBits = 1;
    return device.allocate(requirements, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
  }
  std::span<uint32_t> map(VkDeviceMemory memory, size_t blocks) const {
    void* data = nullptr;
    check(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &data), "map memory");
    return {static_cast<uint32_t*>(data), blocks * kBlockWords};
  }
  VkResult bind(VkBuffer buffer, VkDeviceSize block, VkDeviceMemory memory, VkDeviceSize inMemory,
                VkDeviceSize count = 1) const {
    const VkSparseMemoryBind one{block * kSparseBlock, count * kSparseBlock, memory, inMemory * kSparseBlock};
    return bindBlocks(device, buffer, {&one, 1});
  }
  static void copy(VkCommandBuffer commands, VkBuffer from, VkBuffer to, VkBufferCopy region) {
    vkCmdCopyBuffer(commands, from, to, 1, &region);
  }
  Words read(VkBuffer buffer, size_t blocks) const {
    const Buffer staging(device, blocks * kSparseBlock);
    device.run([&](VkCommandBuffer commands) { copy(commands, buffer, staging, {0, 0, staging.size()}); });
    return staging.read<uint32_t>();
  }
};

TEST_F(SparseBuffers, FollowAModelOfPagesThroughBindsAndWrites) {
  constexpr uint32_t kBlocks = 6;
  constexpr uint32_t kMemoryBlocks = 4;
  const auto buffer = sparseBuffer(kBlocks);
  const auto memory = allocate(kMemoryBlocks, true);
  const std::span<uint32_t> mapped = map(memory, kMemoryBlocks);
  Words model = noise(mapped.size());
  std::ranges::copy(model, mapped.begin());
  const Buffer source(device, noise(kBlockWords));
  std::vector<int> table(kBlocks, kUnbound);
  const auto wordAt = [&](uint32_t index) {
    const int block = table[index / kBlockWords];
    return block == kUnbound ? nullptr : &model[block * kBlockWords + index % kBlockWords];
  };

  for (int step = 0; step < 60; ++step) {
    const uint32_t block = below(kBlocks);
    table[block] = int(below(kMemoryBlocks + 1)) - 1;
    ASSERT_EQ(bind(buffer, block, table[block] == kUnbound ? VK_NULL_HANDLE : VkDeviceMemory(memory),
                   std::max(table[block], 0)),
              VK_SUCCESS);
    const uint32_t onHost = below(mapped.size());
    mapped[onHost] = model[onHost] = random();

    const uint32_t first = below((kBlocks - 1) * kBlockWords);
    const bool fills = below(2) == 0;
    const uint32_t count = 1 + below(fills ? kBlocks * kBlockWords - first : kBlockWords);
    device.run([&](VkCommandBuffer commands) {
      if (fills) return vkCmdFillBuffer(commands, buffer, first * 4, count * 4, step);
      copy(commands, source, buffer, {0, first * 4, count * 4});
    });
    for (uint32_t index = 0; index < count; ++index) {
      if (uint32_t* word = wordAt(first + index)) *word = fills ? step : source.mapped<uint32_t>()[index];
    }

    Words expected(kBlocks * kBlockWords);
    for (uint32_t index = 0; index < expected.size(); ++index) expected[index] = wordAt(index) ? *wordAt(index) : 0;
    ASSERT_TRUE(read(buffer, kBlocks) == expected) << "step " << step;
    ASSERT_TRUE(std::ranges::equal(mapped, model)) << "step " << step;
  }
}

TEST_F(SparseBuffers, ShadersCannotReadBackWhatTheyWriteToAHole) {
  const auto buffer = sparseBuffer(2);
  const auto memory = allocate(1);
  ASSERT_EQ(bind(buffer, 1, memory, 0), VK_SUCCESS);
  const auto texels = create(device, vkCreateBufferView, vkDestroyBufferView,
                             {.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                              .buffer = buffer,
                              .format = VK_FORMAT_R32_UINT,
                              .range = VK_WHOLE_SIZE});
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
  const Buffer address(device, std::vector{SWIVEL_COMMAND(device, vkGetBufferDeviceAddress)(device, &info)});
  const Buffer results(device, sizeof(uint32_t) * 4 * 16);
  dispatch(R"(
      #extension GL_EXT_buffer_reference : require
      layout(local_size_x = 16) in;
      layout(buffer_reference) volatile buffer Addressed { uint at[]; };
      layout(binding = 0) volatile buffer Sparse { uint words[]; };
      layout(binding = 1, r32ui) uniform volatile uimageBuffer texels;
      layout(binding = 2) readonly buffer Address { Addressed addressed; };
      layout(binding = 3) writeonly buffer Results { uvec4 results[]; };
      void main() {
        const int lane = int(gl_LocalInvocationIndex);
        const int index = 16384 - 8 + lane;
        words[index] = 5;
        results[lane].x = words[index];
        atomicAdd(words[index], 1);
        results[lane].y = atomicAdd(words[index], 1);
        addressed.at[index] = 9;
        results[lane].z = addressed.at[index];
        imageStore(texels, index, uvec4(11));
        results[lane].w = imageLoad(texels, index).x;
      })",
           {storageBuffer(buffer),
            {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .texels = texels},
            storageBuffer(address),
            storageBuffer(results)},
           1);
  Words expected(4 * 8);
  for (int lane = 8; lane < 16; ++lane) expected.insert(expected.end(), {5, 6, 9, 11});
  EXPECT_EQ(results.read<uint32_t>(), expected);
  EXPECT_TRUE(read(buffer, 1) == Words(kBlockWords));
  recordForMatrix(results.mapped());
}

TEST_F(SparseBuffers, QueryResultsDoNotStayInAHole) {
  const auto buffer = sparseBuffer(1);
  const auto pool = create(
      device, vkCreateQueryPool, vkDestroyQueryPool,
      {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1});
  const Buffer seen(device, Words{7, 7});
  device.run([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 1, buffer, 0, 8,
                              VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    barrier(commands);
    copy(commands, buffer, seen, {0, 0, 8});
  });
  EXPECT_EQ(seen.read<uint32_t>(), Words(2));
}

// The fills are long enough to be tasks, which would overlap the copies if only addresses were compared.
TEST_F(SparseBuffers, UnorderedCommandsSeeEachOtherThroughAnOrdinaryAlias) {
  constexpr uint32_t kBlocks = 64;
  const auto buffer = sparseBuffer(kBlocks);
  const auto memory = allocate(kBlocks, true);
  const auto ordinary = create(device, vkCreateBuffer, vkDestroyBuffer,
                               {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = kBlocks * kSparseBlock,
                                .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  ASSERT_EQ(vkBindBufferMemory(device, ordinary, memory, 0), VK_SUCCESS);
  // It is still in flight when the memory is first bound to the sparse buffer.
  const Commands earlier(device);
  for (uint32_t value = 0; value <= 8; ++value) vkCmdFillBuffer(earlier, ordinary, 0, VK_WHOLE_SIZE, value);
  ASSERT_EQ(earlier.end(), VK_SUCCESS);
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = earlier.address()};
  ASSERT_EQ(vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE), VK_SUCCESS);
  ASSERT_EQ(bind(buffer, 0, memory, 0, kBlocks), VK_SUCCESS);
  EXPECT_TRUE(read(buffer, kBlocks) == Words(kBlocks * kBlockWords, 8));

  const Buffer seen(device, 4 * sizeof(uint32_t));
  device.run([&](VkCommandBuffer commands) {
    for (uint32_t value = 0; value < 4; ++value) {
      vkCmdFillBuffer(commands, ordinary, 0, VK_WHOLE_SIZE, value);
      copy(commands, buffer, seen, {kBlocks * kSparseBlock - 4, value * 4, 4});
    }
  });
  EXPECT_EQ(seen.read<uint32_t>(), (Words{0, 1, 2, 3}));
}

TEST_F(SparseBuffers, ABindWaitsForItsTimelineAndThenSignals) {
  const auto buffer = sparseBuffer(1);
  const auto memory = allocate(1);
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const auto timeline =
      create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
  const auto fence = create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  const uint64_t values[] = {3, 5};
  const VkTimelineSemaphoreSubmitInfo chained{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &values[0], 1, &values[1]};
  const VkSparseMemoryBind one{0, kSparseBlock, memory};
  const VkSparseBufferMemoryBindInfo list{buffer, 1, &one};
  const VkBindSparseInfo info{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                              .pNext = &chained,
                              .waitSemaphoreCount = 1,
                              .pWaitSemaphores = timeline.address(),
                              .bufferBindCount = 1,
                              .pBufferBinds = &list,
                              .signalSemaphoreCount = 1,
                              .pSignalSemaphores = timeline.address()};
  VkQueue second = VK_NULL_HANDLE;
  vkGetDeviceQueue(device, device.queueFamily(), 1, &second);
  ASSERT_EQ(vkQueueBindSparse(second, 1, &info, fence), VK_SUCCESS);
  std::ranges::fill(map(memory, 1), 7);
  EXPECT_TRUE(read(buffer, 1) == Words(kBlockWords));
  EXPECT_EQ(vkGetFenceStatus(device, fence), VK_NOT_READY);

  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, values[0]};
  ASSERT_EQ(SWIVEL_COMMAND(device, vkSignalSemaphore)(device, &signal), VK_SUCCESS);
  ASSERT_EQ(vkWaitForFences(device, 1, fence.address(), VK_TRUE, UINT64_MAX), VK_SUCCESS);
  uint64_t reached = 0;
  ASSERT_EQ(SWIVEL_COMMAND(device, vkGetSemaphoreCounterValue)(device, timeline, &reached), VK_SUCCESS);
  EXPECT_EQ(reached, values[1]);
  EXPECT_TRUE(read(buffer, 1) == Words(kBlockWords, 7));
}

TEST_F(SparseBuffers, LargeNumbersOfScatteredBlocksAreBoundOrRefusedAtOnce) {
  constexpr uint32_t kBlocks = 65534;
  const auto buffer = sparseBuffer(kBlocks);
  const auto memory = allocate(1);
  std::vector<VkSparseMemoryBind> binds;
  for (uint32_t block = 0; block < kBlocks; block += 2) binds.push_back({block * kSparseBlock, kSparseBlock, memory});
  ASSERT_EQ(bindBlocks(device, buffer, std::span(binds).first(1000)), VK_SUCCESS);
  const bool fits = numberIn("/proc/sys/vm/max_map_count") > 2 * kBlocks;
  EXPECT_EQ(bindBlocks(device, buffer, binds), fits ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY);

  device.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, 2000 * kSparseBlock, 7); });
  Words expected(kBlockWords, 7);
  expected.resize(2 * kBlockWords);
  EXPECT_TRUE(read(buffer, 2) == expected);
}

TEST_F(SparseBuffers, AnotherThreadMayWriteMemoryWhileItIsBound) {
  constexpr uint32_t kBlocks = 64;
  const auto buffer = sparseBuffer(kBlocks);
  const auto memory = allocate(kBlocks);
  const std::span<uint32_t> words = map(memory, kBlocks);
  std::ranges::fill(words, 1);
  std::atomic<bool> isBound = false;
  uint32_t rounds = 1;
  std::thread writer([&] {
    for (; !isBound; ++rounds) {
      for (uint32_t block = 0; block < kBlocks; ++block) ++std::atomic_ref(words[block * kBlockWords]);
    }
  });
  EXPECT_EQ(bind(buffer, 0, memory, 0, kBlocks), VK_SUCCESS);
  isBound = true;
  writer.join();
  const Words seen = read(buffer, kBlocks);
  for (uint32_t block = 0; block < kBlocks; ++block) EXPECT_EQ(seen[block * kBlockWords], rounds);
}

TEST_F(SparseBuffers, TheChecksWantASemaphoreBetweenABindAndAUseOfItsBlock) {
  const auto buffer = sparseBuffer(2);
  const auto memory = allocate(1);
  const auto semaphore =
      create(device, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  const auto bindAndFill = [&](VkDeviceSize block, uint32_t semaphores) {
    const VkSparseMemoryBind one{0, kSparseBlock, memory};
    const VkSparseBufferMemoryBindInfo list{buffer, 1, &one};
    const VkBindSparseInfo info{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                                .bufferBindCount = 1,
                                .pBufferBinds = &list,
                                .signalSemaphoreCount = semaphores,
                                .pSignalSemaphores = semaphore.address()};
    check(vkQueueBindSparse(device.queue(), 1, &info, VK_NULL_HANDLE), "bind");
    const Commands commands(device);
    barrier(commands);
    vkCmdFillBuffer(commands, buffer, block * kSparseBlock, 4, 1);
    check(commands.end(), "record");
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkSubmitInfo submit{
        VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, semaphores, semaphore.address(), &stage, 1, commands.address()};
    check(vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE), "submit");
    check(vkQueueWaitIdle(device.queue()), "wait");
  };
  bindAndFill(0, 1);
  bindAndFill(1, 0);
  EXPECT_TRUE(device.takeMessages().empty());
  bindAndFill(0, 0);
  if (std::getenv("SWIVEL_CHECK")) {
    EXPECT_TRUE(reported(device, "write-after-write", "make the bind signal a semaphore"));
  }
}

TEST_F(SparseBuffers, MemoryThatIsFreedTooEarlyDoesNoHarm) {
  const auto buffer = sparseBuffer(1);
  auto memory = allocate(1);
  const VkSparseMemoryBind one{0, kSparseBlock, memory};
  const VkSparseBufferMemoryBindInfo list{buffer, 1, &one};
  const VkBindSparseInfo info{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1, .pBufferBinds = &list};
  ASSERT_EQ(vkQueueBindSparse(device.queue(), 1, &info, VK_NULL_HANDLE), VK_SUCCESS);
  memory = {};
  if (std::getenv("SWIVEL_CHECK")) {
    EXPECT_TRUE(reported(device, "destroyed-in-use", "vkQueueBindSparse"));
  }
  ASSERT_EQ(vkQueueWaitIdle(device.queue()), VK_SUCCESS);

  // It probably has the same address.
  const auto next = allocate(1);
  const std::span<uint32_t> words = map(next, 1);
  std::ranges::fill(words, 7);
  device.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 9); });
  EXPECT_EQ(std::ranges::count(words, 7), kBlockWords);
}

TEST_F(SparseBuffers, MisuseIsNamed) {
  const auto buffer = sparseBuffer(2);
  const auto memory = allocate(1);
  const VkSparseMemoryBind unaligned{4096, kSparseBlock, memory};
  EXPECT_NE(bindBlocks(device, buffer, {&unaligned, 1}), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "resourceOffset-09491", "multiple of"));
  EXPECT_NE(bind(buffer, 1, memory, 0, 2), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "size-01100", "within the resource"));
  EXPECT_NE(bind(buffer, 0, memory, 0, 2), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "size-01102", "do not fit"));
  EXPECT_NE(bind(Buffer(device, kSparseBlock), 0, memory, 0), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "bind-not-sparse", "SPARSE_BINDING"));
  EXPECT_NE(vkBindBufferMemory(device, buffer, memory, 0), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "buffer-01030", "vkQueueBindSparse"));
}

}  // namespace
}  // namespace swivel::test
