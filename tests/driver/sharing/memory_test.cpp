// Memory that is shared, zeroed, or mapped by the newer commands.
#include <unistd.h>

#include <algorithm>

#include "tests/driver/sharing/sharing_test.hpp"
#include "tools/lib/client/commands.hpp"

namespace swivel::test {
namespace {

using client::Owned;

constexpr VkImageSubresourceLayers kColor{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

// 8x8, without memory.
Owned<VkImage> compressedImage(const client::Device& device, VkImageLayout layout, const void* chain = nullptr) {
  return client::create(device, vkCreateImage, vkDestroyImage,
                        {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .pNext = chain,
                         .imageType = VK_IMAGE_TYPE_2D,
                         .format = VK_FORMAT_BC1_RGBA_UNORM_BLOCK,
                         .extent = {8, 8, 1},
                         .mipLevels = 1,
                         .arrayLayers = 1,
                         .samples = VK_SAMPLE_COUNT_1_BIT,
                         .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                         .initialLayout = layout});
}

VkMemoryRequirements requirementsOf(VkDevice device, VkImage image) {
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device, image, &requirements);
  return requirements;
}

void makeGeneral(VkCommandBuffer commands, VkImage image, VkImageLayout from, uint32_t fromFamily = 0,
                 uint32_t toFamily = 0) {
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                     .oldLayout = from,
                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .srcQueueFamilyIndex = fromFamily,
                                     .dstQueueFamilyIndex = toFamily,
                                     .image = image,
                                     .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr,
                       0, nullptr, 1, &barrier);
}

// Whether a blit finds every texel of such an image to be this RGBA8 colour.
testing::AssertionResult isFilledWith(const client::Device& device, VkImage image, std::array<uint8_t, 4> color) {
  const client::Image target(device, {.extent = {8, 8}});
  const VkImageBlit region{kColor, {{}, {8, 8, 1}}, kColor, {{}, {8, 8, 1}}};
  device.run([&](VkCommandBuffer commands) {
    vkCmdBlitImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, target, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                   VK_FILTER_NEAREST);
  });
  client::Picture expected{8, 8};
  for (size_t byte = 0; byte < expected.bytes.size(); ++byte) expected.bytes[byte] = color[byte % 4];
  return picturesMatch(target.readBack(), expected);
}

TEST_F(Sharing, MemoryIsTheSameOnBothDevicesAndOutlivesItsExport) {
  constexpr VkDeviceSize kBytes = 3 << 20;
  auto exported = first.exportableMemory(kBytes);
  first.wordsOf(exported)[kBytes / 4 - 1] = 5;
  const auto imported = second.importMemory(first.descriptorOf(exported), kBytes);
  const uint32_t* words = second.wordsOf(imported);
  first.run([&, buffer = first.bufferIn(exported, kBytes)](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, buffer, 0, kBytes - 4, 9);
  });
  exported = {};
  EXPECT_EQ(std::count(words, words + kBytes / 4, 9), kBytes / 4 - 1);
  EXPECT_EQ(words[kBytes / 4 - 1], 5U);
}

TEST_F(Sharing, MemoryCannotBeImportedBeyondItsEndOrCutShort) {
  const int file = first.descriptorOf(first.exportableMemory(4096));
  EXPECT_EQ(resultOf([&] { second.importMemory(file, 4097); }), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_NE(ftruncate(file, 0), 0);
  EXPECT_EQ(close(file), 0);
}

TEST_F(Sharing, ACompressedImageReadsTheSameOnAnotherDevice) {
  const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr,
                                                 VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
  const auto written = compressedImage(first, VK_IMAGE_LAYOUT_UNDEFINED, &external);
  const auto read = compressedImage(second, VK_IMAGE_LAYOUT_UNDEFINED, &external);
  const VkDeviceSize size = requirementsOf(first, written).size;
  const auto exported = first.exportableMemory(size);
  const auto imported = second.importMemory(first.descriptorOf(exported), size);
  ASSERT_EQ(vkBindImageMemory(first, written, exported, 0), VK_SUCCESS);
  ASSERT_EQ(vkBindImageMemory(second, read, imported, 0), VK_SUCCESS);

  // In each block the first end point is red, and every texel picks it.
  const client::Buffer blocks(first, std::vector<uint64_t>(4, 0xF800));
  const VkBufferImageCopy region{.imageSubresource = kColor, .imageExtent = {8, 8, 1}};
  first.run([&](VkCommandBuffer commands) {
    makeGeneral(commands, written, VK_IMAGE_LAYOUT_UNDEFINED);
    vkCmdCopyBufferToImage(commands, blocks, written, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    makeGeneral(commands, written, VK_IMAGE_LAYOUT_GENERAL, 0, VK_QUEUE_FAMILY_EXTERNAL);
  });
  second.run([&](VkCommandBuffer commands) {
    makeGeneral(commands, read, VK_IMAGE_LAYOUT_GENERAL, VK_QUEUE_FAMILY_EXTERNAL, 0);
  });
  EXPECT_TRUE(isFilledWith(second, read, {255, 0, 0, 255}));
}

class Memory : public testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT zeroing{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT, nullptr, VK_TRUE};
  client::Device device{
      {.instance = {.manifest = testedManifest()},
       .extensions = {VK_EXT_ZERO_INITIALIZE_DEVICE_MEMORY_EXTENSION_NAME, VK_KHR_MAP_MEMORY_2_EXTENSION_NAME},
       .features = &zeroing}};
};

TEST_F(Memory, ZeroedMemoryIsZeroWhateverItHeldBefore) {
  for (const VkDeviceSize size : {1000, 1000, 3 << 20}) {
    const auto memory = device.allocate({size, 1, 1}, VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT);
    void* data = nullptr;
    ASSERT_EQ(vkMapMemory(device, memory, 0, size, 0, &data), VK_SUCCESS);
    const std::span bytes(static_cast<uint8_t*>(data), size);
    EXPECT_EQ(std::ranges::count(bytes, 0), size);
    std::ranges::fill(bytes, 1);
  }
}

TEST_F(Memory, AZeroedCompressedImageHoldsWhatZeroBlocksMean) {
  const auto image = compressedImage(device, VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT);
  const auto memory = device.allocate(requirementsOf(device, image), VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT);
  ASSERT_EQ(vkBindImageMemory(device, image, memory, 0), VK_SUCCESS);
  device.run([&](VkCommandBuffer commands) { makeGeneral(commands, image, VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT); });
  EXPECT_TRUE(isFilledWith(device, image, {0, 0, 0, 255}));
}

TEST_F(Memory, TheSecondMapCommandMapsFromItsOffset) {
  const auto memory = device.allocate({256, 1, 1});
  void* data = nullptr;
  const VkMemoryMapInfo map{VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, nullptr, 0, memory, 100, 4};
  ASSERT_EQ(SWIVEL_COMMAND(device, vkMapMemory2KHR)(device, &map, &data), VK_SUCCESS);
  *static_cast<uint8_t*>(data) = 42;
  const VkMemoryUnmapInfo unmap{VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, nullptr, 0, memory};
  EXPECT_EQ(SWIVEL_COMMAND(device, vkUnmapMemory2KHR)(device, &unmap), VK_SUCCESS);
  ASSERT_EQ(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &data), VK_SUCCESS);
  EXPECT_EQ(static_cast<uint8_t*>(data)[100], 42);
}

}  // namespace
}  // namespace swivel::test
