// Transfers, barriers and queries.
#include "tests/driver/accesses/accesses_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkImageLayout kSource = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
constexpr VkImageLayout kDestination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;

TEST_F(AccessesTest, OfBufferCommands) {
  const Buffer& a = buffer("a", 30);
  const Buffer& b = buffer("b", 64);
  const Lines lines = described([&](VkCommandBuffer commands) {
    const VkBufferCopy regions[]{{1, 2, 3}, {10, 40, 20}};
    vkCmdCopyBuffer(commands, a, b, 2, regions);
    vkCmdFillBuffer(commands, a, 8, VK_WHOLE_SIZE, 0);
    vkCmdUpdateBuffer(commands, b, 4, 8, regions);
  });
  EXPECT_EQ(lines,
            (Lines{"copy transfer-read a[1,4)", "copy transfer-write b[2,5)", "copy transfer-read a[10,30)",
                   "copy transfer-write b[40,60)", "clear transfer-write a[8,28)", "clear transfer-write b[4,12)"}));
}

TEST_F(AccessesTest, OfAnIndirectCopyAreItsSlicesAndEveryBufferWithAnAddress) {
  const VkBufferDeviceAddressInfo regions{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr,
                                          buffer("regions", 64, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)};
  const VkImageSubresourceLayers slices{kColor, 0, 1, VK_REMAINING_ARRAY_LAYERS};
  const VkCopyMemoryToImageIndirectInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
      .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .copyCount = 1,
      .copyAddressRange = {SWIVEL_COMMAND(device, vkGetBufferDeviceAddress)(device, &regions), 64, 64},
      .dstImage = image("volume", {.extent = {4, 2}, .depth = 3, .type = VK_IMAGE_TYPE_3D}),
      .dstImageLayout = kDestination,
      .pImageSubresources = &slices};
  EXPECT_EQ(described([&](VkCommandBuffer commands) {
              SWIVEL_COMMAND(device, vkCmdCopyMemoryToImageIndirectKHR)(commands, &info);
            }),
            (Lines{"copy-indirect command-read regions[0,56)", "copy transfer-read regions[0,64)",
                   "copy transfer-write volume.color 0 [1,3) 0,0-4,2 destination"}));
}

TEST_F(AccessesTest, OfCopiesBetweenBuffersAndImages) {
  const Buffer& bytes = buffer("bytes", 1024);
  const Image& picture = image("picture", {.extent = {16, 16}, .levels = 2, .layers = 3});
  const Lines lines = described([&](VkCommandBuffer commands) {
    // Layers of 4 rows of 5 texels. The last row has only the region's 3.
    const VkBufferImageCopy padded{8, 5, 4, {kColor, 1, 1, 2}, {2, 1, 0}, {3, 2, 1}};
    vkCmdCopyBufferToImage(commands, bytes, picture, kDestination, 1, &padded);
    const VkCopyCommandTransformInfoQCOM quarter{VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM, nullptr,
                                                 VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR};
    const VkBufferImageCopy2 rotated{
        VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, &quarter, 0, 0, 0, {kColor, 0, 0, 1}, {10, 1, 0}, {4, 2, 1}};
    const VkCopyImageToBufferInfo2 info{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, nullptr, picture, kSource, bytes, 1, &rotated};
    vkCmdCopyImageToBuffer2(commands, &info);
  });
  EXPECT_EQ(lines,
            (Lines{"copy transfer-write picture.color 1 [1,3) 2,1-5,3 destination", "copy transfer-read bytes[8,120)",
                   "copy transfer-read picture.color 0 [0,1) 8,1-10,5 source", "copy transfer-write bytes[0,32)"}));
}

TEST_F(AccessesTest, OfImageCommands) {
  const Image& blocks = image("blocks", {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {16, 16}});
  const Image& words = image("words", {.format = VK_FORMAT_R32G32_UINT, .extent = {4, 4}});
  const Image& flat = image("flat", {.extent = {8, 8}});
  const Image& volume = image("volume", {.extent = {4, 4}, .depth = 4, .type = VK_IMAGE_TYPE_3D});
  const Image& samples = image("samples", {.extent = {8, 8}, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image& tests = image("tests", {.format = VK_FORMAT_D24_UNORM_S8_UINT, .extent = {4, 2}, .levels = 2});
  constexpr VkImageSubresourceLayers kFirst{kColor, 0, 0, 1};
  const Lines lines = described([&](VkCommandBuffer commands) {
    const VkImageCopy copy{kFirst, {4, 0, 0}, kFirst, {1, 2, 0}, {8, 4, 1}};
    vkCmdCopyImage(commands, blocks, kSource, words, kDestination, 1, &copy);
    const VkImageBlit blit{kFirst, {{4, 0, 0}, {2, 3, 1}}, kFirst, {{0, 0, 2}, {4, 4, 3}}};
    vkCmdBlitImage(commands, flat, kSource, volume, kDestination, 1, &blit, VK_FILTER_LINEAR);
    const VkImageResolve resolve{kFirst, {1, 1, 0}, kFirst, {0, 2, 0}, {2, 2, 1}};
    vkCmdResolveImage(commands, samples, kSource, flat, kDestination, 1, &resolve);
    const VkClearDepthStencilValue value{};
    const VkImageSubresourceRange rest{aspectsOf(tests.info().format), 1, VK_REMAINING_MIP_LEVELS, 0,
                                       VK_REMAINING_ARRAY_LAYERS};
    vkCmdClearDepthStencilImage(commands, tests, kDestination, &value, 1, &rest);
  });
  EXPECT_EQ(lines, (Lines{"copy transfer-read blocks.color 0 [0,1) 4,0-12,4 source",
                          "copy transfer-write words.color 0 [0,1) 1,2-3,3 destination",
                          "blit transfer-read flat.color 0 [0,1) 1,0-5,4 source",
                          "blit transfer-write volume.color 0 [2,3) 0,0-4,4 destination",
                          "resolve transfer-read samples.color 0 [0,1) 1,1-3,3 source",
                          "resolve transfer-write flat.color 0 [0,1) 0,2-2,4 destination",
                          "clear transfer-write tests.depth 1 [0,1) 0,0-2,1 destination",
                          "clear transfer-write tests.stencil 1 [0,1) 0,0-2,1 destination"}));
}

TEST_F(AccessesTest, OfLayoutTransitions) {
  const Image& picture = image("picture", {.extent = {4, 4}, .levels = 2, .layers = 2});
  const auto transition = [&](VkImageLayout from, VkImageLayout to, VkImageSubresourceRange range) {
    return VkImageMemoryBarrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, 0, 0, from, to, 0, 0, picture, range};
  };
  const Lines lines = described([&](VkCommandBuffer commands) {
    const std::array barriers{transition(VK_IMAGE_LAYOUT_UNDEFINED, kDestination, {kColor, 0, 2, 1, 1}),
                              transition(kSource, kSource, picture.wholeRange()),
                              transition(kDestination, kSource, {kColor, 1, 1, 0, 1})};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                         nullptr, 3, barriers.data());
  });
  EXPECT_EQ(lines, (Lines{"none write picture.color 0 [1,2) 0,0-4,4 undefined to destination, discarding",
                          "none write picture.color 1 [1,2) 0,0-2,2 undefined to destination, discarding",
                          "none read+write picture.color 1 [0,1) 0,0-2,2 destination to source"}));
}

TEST_F(AccessesTest, BarriersAndEventsKeepTheirScopes) {
  constexpr uint32_t kCompute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  constexpr uint32_t kTransfer = VK_PIPELINE_STAGE_TRANSFER_BIT;
  constexpr uint32_t kWrite = VK_ACCESS_SHADER_WRITE_BIT;
  constexpr uint32_t kRead = VK_ACCESS_TRANSFER_READ_BIT;
  const auto event = create(device, vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  const Commands commands(device);
  vkCmdPipelineBarrier(commands, kTransfer, kCompute, 0, 0, nullptr, 0, nullptr, 0, nullptr);
  const VkMemoryBarrier original{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kWrite, kRead};
  vkCmdPipelineBarrier(commands, kCompute, kTransfer, 0, 1, &original, 0, nullptr, 0, nullptr);
  const VkMemoryBarrier2 second{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, kCompute, kWrite,
                                VK_PIPELINE_STAGE_2_COPY_BIT,       kRead};
  const VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &second};
  vkCmdSetEvent2(commands, event, &info);
  vkCmdWaitEvents2(commands, 1, event.address(), &info);
  std::vector<std::array<uint64_t, 4>> scopes;
  for (const auto& [a, b, c, d] : scopesIn(commands)) scopes.push_back({a, b, c, d});
  EXPECT_EQ(scopes, (decltype(scopes){{kTransfer, 0, kCompute, 0},
                                      {kCompute, kWrite, kTransfer, kRead},
                                      {kCompute},
                                      {kCompute, kWrite, VK_PIPELINE_STAGE_2_COPY_BIT, kRead}}));
}

TEST_F(AccessesTest, OfQueries) {
  const Buffer& results = buffer("results", 64);
  const auto pool = create(device, vkCreateQueryPool, vkDestroyQueryPool,
                           {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 3});
  const auto record = [&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 3);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 1, 2, results, 8, 16, VK_QUERY_RESULT_64_BIT);
  };
  ASSERT_EQ(described(record),
            (Lines{"none write ?", "none write ?", "none read ?", "copy transfer-write results[8,32)"}));
  const Commands commands(device);
  record(commands);
  const icd::Accesses accesses = accessesIn(commands);
  const size_t size = accesses[0].bytes.size() / 3;
  for (const size_t count : {1, 2}) {
    EXPECT_EQ(accesses[count].bytes.data(), accesses[0].bytes.data() + size);
    EXPECT_EQ(accesses[count].bytes.size(), count * size);
  }
}

}  // namespace
}  // namespace swivel::test
