#include <algorithm>

#include "tests/driver/maintenance/maintenance_test.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;
using Regions = std::vector<VkCopyMemoryIndirectCommandKHR>;

constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

class IndirectCopy : public MaintenanceTest {
 protected:
  void uploadIndirectly(VkCommandBuffer commands, const Buffer& arguments, VkImage image) {
    const auto regions = arguments.mapped<VkCopyMemoryToImageIndirectCommandKHR>();
    std::vector<VkImageSubresourceLayers> subresources;
    for (const auto& region : regions) subresources.push_back(region.imageSubresource);
    const VkCopyMemoryToImageIndirectInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
        .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
        .copyCount = countOf(subresources),
        .copyAddressRange = {addressOf(device, arguments), arguments.size(), sizeof regions[0]},
        .dstImage = image,
        .dstImageLayout = kGeneralLayout,
        .pImageSubresources = subresources.data()};
    SWIVEL_COMMAND(device, vkCmdCopyMemoryToImageIndirectKHR)(commands, &info);
  }
};

TEST_F(IndirectCopy, CopiesRegionsOfEverySizeThatAnEarlierCommandWrote) {
  const Bytes source = noise(size_t{1} << 20);
  const Buffer from(device, source, kAddressed);
  const Buffer to(device, size_t{16} << 20, kAddressed);
  Bytes expected(to.size());
  Regions regions;
  for (size_t end = 0; end + source.size() < to.size(); end += 4) {
    const size_t size = random() % (size_t{1} << random() % 19) * 4;
    const size_t start = random() % (source.size() - size) / 4 * 4;
    regions.push_back({addressOf(device, from) + start, addressOf(device, to) + end, size});
    std::copy_n(&source[start], size, &expected[end]);
    end += size;
  }
  const Buffer staged(device, regions);
  const Buffer arguments(device, staged.size(), kAddressed);
  device.run([&](VkCommandBuffer commands) {
    const VkBufferCopy all{0, 0, staged.size()};
    vkCmdCopyBuffer(commands, staged, arguments, 1, &all);
    barrier(commands);
    copyIndirectly(device, commands, arguments);
  });
  EXPECT_TRUE(to.read() == expected);
}

TEST_F(IndirectCopy, SkipsARegionThatNoBufferHolds) {
  const Buffer buffer(device, Words{1, 2, 0, 0}, kAddressed);
  const VkDeviceAddress start = addressOf(device, buffer);
  const Buffer arguments(device, Regions{{start, start + 12, 8}, {start + 4, start + 8, 4}}, kAddressed);
  device.run([&](VkCommandBuffer commands) { copyIndirectly(device, commands, arguments); });
  EXPECT_TRUE(reported(device, "dstAddress-12212", "copyAddressRange[0]: no buffer holds the 8 bytes"));
  EXPECT_EQ(buffer.read<uint32_t>(), (Words{1, 2, 2, 0}));
}

TEST_F(IndirectCopy, TakesLayersForTheSlicesOfA3DImage) {
  const Buffer texels(device, Words{1, 2, 3, 4, 5, 6}, kAddressed);
  const Image image(
      device,
      {.format = VK_FORMAT_R32_UINT, .extent = {2, 1}, .depth = 3, .usage = kCopyUsage, .type = VK_IMAGE_TYPE_3D});
  const VkDeviceAddress start = addressOf(device, texels);
  const std::vector<VkCopyMemoryToImageIndirectCommandKHR> regions{
      {start, 3, 0, {kColorAspect, 0, 1, 2}, {1, 0, 0}, {1, 1, 2}},
      {start + 20, 0, 0, {kColorAspect, 0, 0, 1}, {}, {2, 1, 1}},
      {start + 20, 0, 0, {kColorAspect, 0, 0, 1}, {}, {1, 1, 1}}};
  const Buffer arguments(device, regions, kAddressed);
  device.run([&](VkCommandBuffer commands) { uploadIndirectly(commands, arguments, image); });
  EXPECT_TRUE(reported(device, "srcAddress-12214", "copyAddressRange[1]"));
  EXPECT_EQ(wordsOf(image), (Words{6, 0, 0, 1, 0, 4}));
}

TEST_F(IndirectCopy, RefusesALevelThatIsNotThere) {
  const Image image(device, {.usage = kCopyUsage});
  const std::vector<VkCopyMemoryToImageIndirectCommandKHR> regions{{.imageSubresource = {kColorAspect, 1, 0, 1}}};
  const Buffer arguments(device, regions, kAddressed);
  const Commands commands(device);
  uploadIndirectly(commands, arguments, image);
  EXPECT_EQ(commands.end(), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_TRUE(reported(device, "mipLevel-07670", "pImageSubresources[0]"));
}

}  // namespace
}  // namespace swivel::test
