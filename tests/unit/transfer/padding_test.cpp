#include <gtest/gtest.h>

#include "transfer/plan.hpp"

namespace swivel::transfer {
namespace {

// What is printed while the words are uploaded.
std::string upload(VkFormat format, std::vector<uint16_t> words) {
  const VkExtent3D extent{1, uint32_t(words.size()), 1};
  image::Image image({.format = format, .extent = extent});
  std::vector<std::byte> memory(image.size());
  image.bind(memory.data());
  Plan plan;
  planUpload(plan, std::as_writable_bytes(std::span(words)), image,
             {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = extent}, {});
  testing::internal::CaptureStderr();
  for (const Job& job : plan.jobs) run(job);
  return testing::internal::GetCapturedStderr();
}

TEST(Padding, OnlyFormatsWithLowPaddingHaveIt) {
  for (const image::FormatInfo& format : image::knownFormats()) {
    const std::string_view name = format.name;
    const uint32_t named = name.find("10X6") != name.npos ? 6 : name.find("12X4") != name.npos ? 4 : 0;
    EXPECT_EQ(paddingBitsOf(format), format.isMultiPlanar() ? 0 : named) << name;
  }
}

TEST(Padding, LowAlignedValuesGetOneWarning) {
  constexpr VkFormat kTenBits = VK_FORMAT_R10X6_UNORM_PACK16;
  EXPECT_EQ(upload(kTenBits, {400 << 6, 408 << 6, 416 << 6}), "");
  EXPECT_EQ(upload(kTenBits, {0, 1 << 6, 2 << 6}), "");
  EXPECT_EQ(upload(kTenBits, {1, 400 << 6 | 25, 0xffff}), "");
  EXPECT_EQ(upload(VK_FORMAT_R16_UNORM, {400, 408, 416}), "");
  EXPECT_NE(upload(kTenBits, {400, 408, 416}).find("shift the values left by 6"), std::string::npos);
  EXPECT_EQ(upload(kTenBits, {400, 408, 416}), "");
}

}  // namespace
}  // namespace swivel::transfer
