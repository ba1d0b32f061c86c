#include <algorithm>

#include "tests/driver/maintenance/maintenance_test.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;

class HostCopy : public MaintenanceTest {
 protected:
  void readOnHost(VkImage image, VkImageToMemoryCopy region, VkHostImageCopyFlags flags = 0) {
    region.sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY;
    const VkCopyImageToMemoryInfo info{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, flags, image, kGeneralLayout, 1, &region};
    ASSERT_EQ(SWIVEL_COMMAND(device, vkCopyImageToMemoryEXT)(device, &info), VK_SUCCESS);
  }
};

TEST_F(HostCopy, WritesAndReadsARegionWithPaddedRows) {
  for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT}) {
    const size_t texel = texelSizeOf(format);
    const Image image(device, {.format = format, .extent = {600, 16}, .levels = 2, .layers = 2, .usage = kCopyUsage});
    const VkImageSubresourceLayers last{kColorAspect, 1, 1, VK_REMAINING_ARRAY_LAYERS};
    const Bytes given = noise(texel * 9 * 4);
    ASSERT_EQ(uploadOnHost(device, image, {{{}, nullptr, given.data(), 9, 0, last, {290, 3, 0}, {7, 4, 1}}}),
              VK_SUCCESS);

    Bytes whole(texel * 300 * 8);
    Bytes padded(texel * 8 * 4);
    for (size_t y = 0; y < 4; ++y) {
      std::copy_n(&given[y * 9 * texel], 7 * texel, &whole[((y + 3) * 300 + 290) * texel]);
      std::copy_n(&given[y * 9 * texel], 7 * texel, &padded[y * 8 * texel]);
    }
    EXPECT_EQ(image.readBack({.level = 1, .layer = 1}).bytes, whole);
    Bytes read(padded.size());
    readOnHost(image, {{}, nullptr, read.data(), 8, 0, last, {290, 3, 0}, {7, 4, 1}});
    EXPECT_EQ(read, padded);
  }
}

TEST_F(HostCopy, MemcpyFormCarriesALevelToAnotherImage) {
  const ImageInfo info{.extent = {514, 6}, .depth = 6, .levels = 2, .usage = kCopyUsage, .type = VK_IMAGE_TYPE_3D};
  const Image first(device, info);
  const Image second(device, info);
  const Image third(device, info);
  const Bytes texels = noise(size_t{257} * 3 * 3 * 4);
  first.upload(texels, {.level = 1});

  VkSubresourceHostMemcpySize size{VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};
  VkSubresourceLayout2 layout{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, &size};
  const VkImageSubresource2 subresource{VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, {kColorAspect, 1, 0}};
  SWIVEL_COMMAND(device, vkGetImageSubresourceLayout2EXT)(device, first, &subresource, &layout);
  Bytes carried(size.size + 1, 0x5a);
  const VkImageSubresourceLayers level{kColorAspect, 1, 0, 1};
  const VkExtent3D extent{257, 3, 3};
  readOnHost(first, {{}, nullptr, carried.data(), 0, 0, level, {}, extent}, VK_HOST_IMAGE_COPY_MEMCPY_BIT);
  EXPECT_EQ(carried.back(), 0x5a);
  uploadOnHost(device, second, {{{}, nullptr, carried.data(), 0, 0, level, {}, extent}}, VK_HOST_IMAGE_COPY_MEMCPY_BIT);

  const VkImageCopy2 region{VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, level, {}, level, {}, extent};
  const VkCopyImageToImageInfo copy{VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO,
                                    nullptr,
                                    0,
                                    second,
                                    kGeneralLayout,
                                    third,
                                    kGeneralLayout,
                                    1,
                                    &region};
  ASSERT_EQ(SWIVEL_COMMAND(device, vkCopyImageToImageEXT)(device, &copy), VK_SUCCESS);
  EXPECT_EQ(third.readBack({.level = 1}).bytes, texels);
}

TEST_F(HostCopy, WritesTheBlocksOfACompressedImage) {
  const Image blocks(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {4, 4}, .usage = kCopyUsage});
  const Image texel(device, {});
  // The first endpoint is pure green, and every texel picks it.
  const Bytes block{0xe0, 0x07, 0, 0, 0, 0, 0, 0};
  const VkImageSubresourceLayers layer{kColorAspect, 0, 0, 1};
  uploadOnHost(device, blocks, {{{}, nullptr, block.data(), 0, 0, layer, {}, {4, 4, 1}}});
  device.run([&](VkCommandBuffer commands) {
    const VkImageBlit region{layer, {{}, {4, 4, 1}}, layer, {{}, {1, 1, 1}}};
    vkCmdBlitImage(commands, blocks, kGeneralLayout, texel, kGeneralLayout, 1, &region, VK_FILTER_NEAREST);
  });
  EXPECT_EQ(texel.readBack().bytes, (Bytes{0, 255, 0, 255}));
}

TEST_F(HostCopy, WithABadRegionWritesNothing) {
  const Image image(device, {.extent = {2, 1}, .usage = kCopyUsage});
  const Bytes given(16, 1);
  const VkMemoryToImageCopy good{{}, nullptr, given.data(), 0, 0, {kColorAspect, 0, 0, 1}, {}, {1, 1, 1}};
  VkMemoryToImageCopy bad = good;
  bad.imageOffset.x = 2;
  EXPECT_EQ(uploadOnHost(device, image, {good, bad}), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_TRUE(reported(device, "VkCopyMemoryToImageInfo-imageSubresource-07971", "pRegions[1]"));
  bad = good;
  bad.pHostPointer = nullptr;
  EXPECT_EQ(uploadOnHost(device, image, {good, bad}), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_TRUE(reported(device, "pHostPointer-parameter", "is null"));
  EXPECT_EQ(image.readBack().bytes, Bytes(8));
}

TEST_F(HostCopy, ListsOnlyTheLayoutsThatFit) {
  std::array<VkImageLayout, 2> layouts{};
  VkPhysicalDeviceHostImageCopyProperties copy{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES, nullptr, 1,
                                               layouts.data()};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &copy};
  vkGetPhysicalDeviceProperties2(device.physical(), &properties);
  EXPECT_EQ(copy.copySrcLayoutCount, 1);
  EXPECT_EQ(layouts, (std::array{VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_UNDEFINED}));
  EXPECT_GT(copy.copyDstLayoutCount, 1);
  EXPECT_TRUE(copy.identicalMemoryTypeRequirements);

  // Unified image layouts require those of every extension.
  std::vector<VkImageLayout> all(copy.copyDstLayoutCount);
  copy.pCopyDstLayouts = all.data();
  vkGetPhysicalDeviceProperties2(device.physical(), &properties);
  EXPECT_EQ(std::ranges::count(all, VK_IMAGE_LAYOUT_FRAGMENT_DENSITY_MAP_OPTIMAL_EXT), 1);
}

}  // namespace
}  // namespace swivel::test
