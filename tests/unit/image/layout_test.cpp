#include <gtest/gtest.h>

#include <algorithm>

#include "tests/unit/image/host_image.hpp"

namespace swivel::image {
namespace {

using test::HostImage;

TEST(Format, ChannelsFollowTheSpecification) {
  struct Case {
    VkFormat format;
    // The offset and the bits of R, G, B and A.
    std::array<int, 8> channels;
  };
  constexpr Case kCases[] = {{VK_FORMAT_B8G8R8A8_SRGB, {16, 8, 8, 8, 0, 8, 24, 8}},
                             {VK_FORMAT_B5G5R5A1_UNORM_PACK16, {1, 5, 6, 5, 11, 5, 0, 1}},
                             {VK_FORMAT_A4R4G4B4_UNORM_PACK16, {8, 4, 4, 4, 0, 4, 12, 4}},
                             {VK_FORMAT_A2B10G10R10_UINT_PACK32, {0, 10, 10, 10, 20, 10, 30, 2}},
                             {VK_FORMAT_B10G11R11_UFLOAT_PACK32, {0, 11, 11, 11, 22, 10, 0, 0}},
                             {VK_FORMAT_R10X6G10X6_UNORM_2PACK16, {6, 10, 22, 10, 0, 0, 0, 0}},
                             {VK_FORMAT_R64G64_SFLOAT, {0, 64, 64, 64, 0, 0, 0, 0}},
                             {VK_FORMAT_X8_D24_UNORM_PACK32, {0, 24, 0, 0, 0, 0, 0, 0}}};
  for (const auto& [format, channels] : kCases) {
    const FormatInfo& info = formatInfo(format);
    for (size_t c = 0; c < 4; ++c) {
      EXPECT_EQ(info.channels[c].offset, channels[2 * c]) << info.name;
      EXPECT_EQ(info.channels[c].bits, channels[2 * c + 1]) << info.name;
    }
  }
}

TEST(Format, EveryEntryIsFoundAndNamesKnownFormats) {
  for (const FormatInfo& info : knownFormats()) {
    EXPECT_EQ(&formatInfo(info.format), &info) << info.name;
    EXPECT_EQ(formatInfo(info.decoded).known(), info.isCompressed()) << info.name;
    for (size_t plane = 0; plane < info.planeCount; ++plane) EXPECT_TRUE(formatInfo(info.planeFormats[plane]).known());
  }
  EXPECT_FALSE(formatInfo(VK_FORMAT_UNDEFINED).known());
  EXPECT_FALSE(formatInfo(VK_FORMAT_MAX_ENUM).known());
}

TEST(Layout, SubresourcesAreInsideTheImageAndApart) {
  for (const FormatInfo& info : knownFormats()) {
    const HostImage image({.format = info.format, .extent = {70, 38, 1}, .levels = 7, .layers = 2});
    std::vector<std::pair<const std::byte*, const std::byte*>> ranges;
    const auto add = [&](const Surface& surface) {
      ranges.emplace_back(surface.data, surface.at(0, 0, surface.slices));
    };
    for (VkImageAspectFlags aspect = info.isMultiPlanar() ? 2 : 1; aspect <= info.aspects; aspect *= 2) {
      for (uint32_t level = 0; level < 7 && (aspect & info.aspects) != 0; ++level) {
        add(image.surface(aspect, level));
      }
    }
    std::sort(ranges.begin(), ranges.end());
    for (size_t i = 1; i < ranges.size(); ++i) ASSERT_LE(ranges[i - 1].second, ranges[i].first) << info.name;
    EXPECT_LE(ranges.back().second + kReadSlack, image.memory() + image.size()) << info.name;
  }
}

TEST(Layout, ACompressedImageTakesLittleMoreThanItsBlocks) {
  for (const FormatInfo& info : knownFormats()) {
    if (!info.isCompressed()) continue;
    const size_t blocks = size_t{3840U / info.blockWidth} * (3840U / info.blockHeight) * info.blockBytes;
    EXPECT_LE(Image({.format = info.format, .extent = {3840, 3840, 1}}).size(), blocks + blocks / 64) << info.name;
  }
}

TEST(Layout, OptimalRowsAvoidPowersOfTwoAndLinearRowsArePacked) {
  const auto pitch = [](VkImageTiling tiling) {
    const Image image({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {4096, 4, 1}, .tiling = tiling});
    return image.subresourceLayout({VK_IMAGE_ASPECT_COLOR_BIT}).rowPitch;
  };
  EXPECT_EQ(pitch(VK_IMAGE_TILING_LINEAR), 16384U);
  EXPECT_EQ(pitch(VK_IMAGE_TILING_OPTIMAL) % 128, 64U);
}

// VK_KHR_maintenance4 promises it.
TEST(Layout, ALargerImageNeverNeedsLessMemory) {
  for (const bool wider : {true, false}) {
    size_t previous = 0;
    for (uint32_t side = 1; side < 1500; ++side) {
      const Image image(
          {.format = VK_FORMAT_R8G8B8_UNORM, .extent = {wider ? side : 5, wider ? 5 : side, 1}, .layers = 3});
      ASSERT_GE(image.size(), previous) << side;
      previous = image.size();
    }
  }
}

}  // namespace
}  // namespace swivel::image
